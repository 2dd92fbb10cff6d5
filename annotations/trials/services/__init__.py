"""Making, editing, finding and loading trials."""
