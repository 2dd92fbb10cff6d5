"""What can be done with a project's saved models."""
