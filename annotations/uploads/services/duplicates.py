"""Tell which files are new to a trial, so that sending one twice adds nothing."""

from collections.abc import Sequence

from annotations.trials.models import Stream, Trial
from annotations.trials.services.building import (
    LONGEST_NAME,
    checked_name,
)
from annotations.uploads.services.pending import PendingPart
from annotations.uploads.services.replacing import (
    streams_replaced,
    successors,
)
from harweb.errors import InputError


def without_duplicates(
    trial: Trial, pending: Sequence[PendingPart]
) -> tuple[list[PendingPart], list[tuple[PendingPart, list[Stream]]]]:
    """Leave out files that the trial has, and refuse those that would take a stream's name.

    Also return the files whose labels an interrupted ingest left out, each with its streams.
    """
    is_new = not trial.duration_us
    stored = {} if is_new else {(o.sha256, o.read_as): o for o in trial.originals.all()}
    streams = [] if is_new else list(trial.streams.all())
    held, taken = set(stored), {stream.name for stream in streams}
    fresh, resumed = [], []
    for outcome, part, *_ in pending:
        entry = outcome.entry
        identity = (outcome.sha256, entry.name[:LONGEST_NAME])
        original = stored.pop(identity, None)
        old = streams_replaced(streams, entry, part, original)
        if identity in held and not old and not (entry.replaces_truth and not part.streams):
            outcome.found_in.append(trial)
            if original and original.awaits_labels and part.labels is not None:
                own = list(original.streams.order_by("pk"))
                if len(own) == len(part.streams):
                    resumed.append((PendingPart(outcome, part), own))
            continue
        try:
            pairs = successors(old, part.streams)
            names = [checked_name(d.name, "stream") for d in part.streams if d.name not in pairs]
            free = {stream.name for stream in old if stream not in pairs.values()}
            if clash := next((name for name in names if name in taken - free), None):
                raise InputError(
                    f"{trial} already has another stream named {clash!r}. Rename this one, put "
                    "it in another trial, or replace the old one: on the trial's page, or with "
                    "--replace-streams."
                )
        except InputError as error:
            outcome.fail(error)
            continue
        taken.update(names)
        streams = [stream for stream in streams if stream not in old]
        fresh.append(PendingPart(outcome, part, old, identity in held))
        held.add(identity)
    return fresh, resumed
