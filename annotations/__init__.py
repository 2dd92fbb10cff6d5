"""Upload and label."""

from harweb import forwarding  # noqa: F401

FEATURES = ("activities", "uploads", "exports", "trials", "tracks", "timeline", "workflow")
"""Their routes and hooks are loaded in this order."""
