"""Studies of a whole project, and the check of one trial."""
