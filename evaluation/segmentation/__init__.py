"""Segments to start labelling from, found with no labels."""
