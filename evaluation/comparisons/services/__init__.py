"""The table of all experiments, and chosen results side by side."""
