"""Editing and reading tracks, and their label files."""
