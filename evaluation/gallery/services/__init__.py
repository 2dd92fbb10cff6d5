"""Listing events, ranking them by oddness, plotting them, and editing them in one step."""
