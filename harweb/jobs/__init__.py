"""The job ledger: a database row is the truth about each piece of background work."""
