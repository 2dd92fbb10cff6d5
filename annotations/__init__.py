"""Upload and label."""
