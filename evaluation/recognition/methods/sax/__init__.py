"""Signals and orientations as short strings of symbols."""
