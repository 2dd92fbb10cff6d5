"""Jolly's `svd`: matching by cosine in the space of the leading singular vectors."""
