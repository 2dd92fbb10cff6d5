"""A project's tiers and their activities."""
