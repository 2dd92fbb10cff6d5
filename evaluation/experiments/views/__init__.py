"""The table of experiments, the form, and one experiment's page."""
