"""The two rules that hold for every feature: who sees which track, and erasure."""
