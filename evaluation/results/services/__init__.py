"""Storing, exploring, re-scoring and exporting results."""
