"""The table of experiments, and the comparison page with its parts."""
