"""Samples, media, alignment and each user's layout."""
