"""Assignments, and the board that shows them."""
