"""Making an experiment of what someone's own model predicted."""
