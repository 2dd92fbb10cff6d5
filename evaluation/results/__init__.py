"""Scored predictions: the explorer, re-scoring, downloads and `harweb score`."""
