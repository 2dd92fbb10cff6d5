"""Delete the labels of tracks that are gone, without holding the database for long."""

from collections.abc import Iterable

from django.db import transaction

from annotations.tracks.models import Label, Track
from annotations.tracks.services.writing import BATCH, are_many
from harweb.erasure import empty_the_log
from harweb.jobs.ledger import start_job
from harweb.jobs.turns import Turns

DELETE_LEFTOVERS = "delete-labels"


def delete_labels_of(track_ids: Iterable[int]) -> None:
    """In the transaction that deletes these tracks. Many are left to a job, to outlast a crash."""
    labels = Label.objects.filter(track__in=list(track_ids))
    if not are_many(labels):
        labels.delete()
        return
    start_job(DELETE_LEFTOVERS, "Deleting the labels of erased trials")
    transaction.on_commit(_delete_if_no_worker_will)


def _delete_if_no_worker_will() -> None:
    from harweb.jobs import broker  # slow to import

    if not broker.live_workers():
        delete_leftovers()


def delete_leftovers() -> None:
    with_labels = Label.objects.values_list("track", flat=True).distinct()
    gone, turns = list(with_labels.exclude(track__in=Track.objects.values("pk"))), Turns()
    for track_id in gone:
        batch = Label.objects.filter(track=track_id).values("pk")[:BATCH]
        deleted = BATCH
        while deleted == BATCH:
            with turns.turn():
                deleted, _ = Label.objects.filter(pk__in=batch).delete()
    if gone:
        empty_the_log()
