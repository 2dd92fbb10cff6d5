"""Recipes say once how a study is laid out. Without one, a doubtful guess becomes a question."""
