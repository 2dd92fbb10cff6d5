"""Gaussian-mixture hidden Markov models, batched over sequences and classes."""
