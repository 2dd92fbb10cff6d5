"""From each step's probabilities to events, shared by the methods."""
