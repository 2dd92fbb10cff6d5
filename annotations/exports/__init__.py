"""A project's recordings, labels and windows as files."""
