"""The parts of the `ensemble` method, from samples to a decoded track."""
