"""Verdicts on errors, sign-offs and the project's baseline."""
