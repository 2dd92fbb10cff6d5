"""Tuning a stored result."""
