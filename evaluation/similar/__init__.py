"""Label one event, and find the rest."""
