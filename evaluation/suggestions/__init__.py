"""Labels that a model or a search proposes on the timeline."""
