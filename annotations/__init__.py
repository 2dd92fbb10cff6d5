"""Upload and label."""

FEATURES = ("activities", "uploads", "exports", "trials", "tracks", "timeline", "workflow")
"""Their routes and hooks are loaded in this order."""
