"""What the timeline draws and plays, and the alignment of streams."""
