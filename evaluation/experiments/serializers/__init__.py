"""The shapes in which experiments are asked for and returned."""
