"""Projects, their members, and the one access rule."""
