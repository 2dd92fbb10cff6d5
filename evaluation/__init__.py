"""Run and review."""
