"""A trial's length follows its streams. Time that it gains is not done: nobody has seen it."""

from collections.abc import Sequence
from dataclasses import replace

from django.db.models import F, Max

from annotations.tracks.models import Label, LabelKind, Track, is_live
from annotations.tracks.services.edits import Done, Edit, NewLabel, as_new
from annotations.tracks.services.label_rows import batches
from annotations.tracks.services.revisions import apply_edit, labels_at
from annotations.tracks.services.writing import Writer
from annotations.trials.models import LabelPastEnd, Trial
from harweb.accounts.models import User

_SLACK_US = 500_000
"""Streams that were recorded together end about this far apart."""
_GREW = "The trial grew past the finished time"


def fit_duration(trial: Trial, user: User | None) -> None:
    """End the trial with its last stream, but never cut a label off."""
    ends = [float(each.alignment.to_trial(each.duration_us)) for each in trial.streams.all()]
    labels = Label.objects.filter(is_live(), track__trial=trial)
    labelled_us = labels.aggregate(last=Max("end_us"))["last"] or 0
    set_duration(trial, max(round(max(ends)), min(labelled_us, trial.duration_us)), user)


def set_duration(trial: Trial, duration_us: int, user: User | None) -> None:
    before_us, trial.duration_us = trial.duration_us, duration_us
    if duration_us == before_us:
        return
    trial.save(update_fields=["duration_us"])
    for track in trial.tracks.filter(head__gt=0) if before_us else ():
        track.hold()
        if duration_us > before_us:
            _follow_growth(track, before_us, duration_us, user)
        elif duration_us <= (track.done_until_us or 0) + _SLACK_US and _was_finished(track):
            edit = Edit(done=Done(finished=True), summary="The trial is back to its finished time")
            apply_edit(track, edit, user, despite_lock=True)


def _was_finished(track: Track) -> bool:
    """Whether only the trial's growth made it unfinished."""
    since = track.revisions.filter(finished=False, done_until_us=track.done_until_us)
    return not track.finished and since.filter(summary=_GREW).exists()


def _follow_growth(track: Track, before_us: int, duration_us: int, user: User | None) -> None:
    waiting = track.labels_past_end.filter(start_us__lt=duration_us, added_in__lte=track.head)
    # A file that was cut short spoke of this time too, unless someone has locked the track since.
    if not track.is_locked and (rows := list(waiting)):
        apply_edit(track, _bringing_back(track, rows, before_us, duration_us), user)
        waiting.filter(end_us__lte=duration_us).delete()
        waiting.update(start_us=duration_us)
    elif track.done_us(duration_us) > before_us + _SLACK_US:
        edit = Edit(done=Done(until_us=before_us), summary=_GREW)
        apply_edit(track, edit, user, despite_lock=True)


def _bringing_back(track: Track, rows: list[LabelPastEnd], before_us: int, end_us: int) -> Edit:
    """A label that the old end cut in two becomes one again."""
    reaching = labels_at(track).filter(end_us__gte=before_us, start_us__lt=F("end_us"))
    cut = {(each.kind, each.activity_id, each.end_us): each for each in reaching}
    taken_us = max((each.end_us for each in cut.values()), default=0)
    add, remove = [], []
    for row in rows:
        stop_us = min(row.end_us, end_us)
        if first := cut.get((row.kind, row.activity_id, row.start_us)):
            add.append(as_new(first, end_us=stop_us))
            remove.append(first.uid)
        elif row.start_us >= taken_us or row.kind == LabelKind.MARKER:
            add.append(
                NewLabel(row.start_us, stop_us, row.activity_id, row.kind, row.origin, row.text)
            )
    return Edit(add, remove, summary="The trial grew to hold more of the imported labels")


def within(labels: Sequence[NewLabel], duration_us: int) -> list[NewLabel]:
    return [
        label if label.end_us <= duration_us else replace(label, end_us=duration_us)
        for label in labels
        if label.start_us < duration_us or label.end_us == duration_us
    ]


def keep_past_end(writer: Writer, labels: Sequence[NewLabel], duration_us: int) -> None:
    """Keep what `within` leaves out of the labels that the writer is about to publish."""
    for batch in batches([label for label in labels if label.end_us > duration_us]):
        rows = [
            LabelPastEnd(
                track=writer.track,
                added_in=writer.track.head + 1,
                kind=label.kind,
                start_us=max(label.start_us, duration_us),
                end_us=label.end_us,
                activity_id=label.activity_id,
                origin=label.origin,
                text=label.text,
            )
            for label in batch
        ]
        with writer.step():
            LabelPastEnd.objects.bulk_create(rows)


def drop_earlier_past_end(track: Track) -> None:
    """Call it as an import is published, which replaces what earlier ones held."""
    if track.head > 1:
        track.labels_past_end.filter(added_in__lt=track.head).delete()
