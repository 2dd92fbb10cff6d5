"""Which sensor is worn where, told from a stretch of a known activity."""
