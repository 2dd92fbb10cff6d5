from django.dispatch import Signal

ingested = Signal()
"""Sent by `harweb ingest` with `project` and `note`, so that queued work needs no server."""
