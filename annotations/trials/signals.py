from django.dispatch import Signal

streams_stored = Signal()
"""Sent with `trial` and `user` in the transaction that added or replaced some of its streams."""
