"""Running a method on a project: the form, `harweb run`, sweeps and records."""
