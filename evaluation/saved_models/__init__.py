"""Models that are kept: trained once, frozen, and used in the app or anywhere else."""
