"""Tuning: the post-processing that best serves a goal, for any result."""
