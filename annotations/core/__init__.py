"""Time, spans, names, text tables and reading options: what signals, labels and layouts share."""
