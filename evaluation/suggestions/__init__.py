"""Labels that a model proposes on the timeline."""
