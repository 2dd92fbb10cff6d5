"""Subjects, trials and streams."""
