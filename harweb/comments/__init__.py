"""Comment threads on anything that a higher floor offers as a target."""
