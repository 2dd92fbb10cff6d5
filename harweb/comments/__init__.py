"""Comment threads on anything that a higher layer offers as a target."""
