"""A seeded simulation of Ward's wood workshop: the demo, and no evidence of accuracy."""
