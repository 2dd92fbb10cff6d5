"""The board, each person's work, and the timeline's buttons."""
