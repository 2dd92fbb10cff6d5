"""`ensemble`, the default method: from samples to a decoded track."""
