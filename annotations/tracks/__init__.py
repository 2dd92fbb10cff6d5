"""Labels as they are stored: tracks and their revisions."""
