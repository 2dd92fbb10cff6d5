"""What approval does to the ground truth, and what it asks first."""

from annotations.core.time import US_PER_S
from annotations.tracks.models import LabelKind, Track
from annotations.tracks.services.edits import Done, Edit, NewLabel, all_as_new
from annotations.tracks.services.revisions import labels_at, replacement
from annotations.workflow.services import adjudication
from harweb.errors import ConfirmationError

UNDECIDED_AS = ("ignored", "null")
_APPROVED = "Approved revision "
_RANGES_NAMED = 5


def _last_change(truth: Track) -> str:
    return truth.revisions.values_list("summary", flat=True).first() or ""


def _is_a_copy(truth: Track) -> bool:
    """Whether it holds just what a file or another track says, and no work of its own."""
    return _last_change(truth).startswith((_APPROVED, "Imported "))


def copying_edit(track: Track, truth: Track, replace: bool | None) -> Edit:
    """With `replace` false, ask before anybody else's labels go. With None, only locked work."""
    last = _last_change(truth)
    is_from_this_track = last.startswith(_APPROVED) and last.endswith(f" of {track}")
    holds_other_work = bool(truth.head) and not is_from_this_track
    guarded = truth.is_locked and not _is_a_copy(truth) if replace is None else not replace
    if holds_other_work and guarded:
        state = f"is {truth.state} and locked" if truth.is_locked else "is already labelled"
        raise ConfirmationError(
            f"The ground truth of {truth.trial} {state}. It has {labels_at(truth).count()} "
            f"label(s), and its last change was “{last or 'an edit'}”. Approving puts the labels "
            f"of {track} in their place. The present ones stay in its history.",
            {"label": "Replace the ground truth", "send": {"replace": True}},
        )
    summary = f"{_APPROVED}{track.head} of {track}"
    return replacement(truth, all_as_new(labels_at(track)), Done.of(track), summary)


def concluding_edit(truth: Track, undecided_as: str | None) -> Edit | None:
    """Finish a truth whose tracks are finished, and let no undecided time pass for NULL."""
    tracks = list(truth.trial.tracks.filter(tier=truth.tier, is_truth=False, head__gt=0))
    if len(tracks) < 2 or _is_a_copy(truth):
        return None
    finishes = Done.of(truth) == Done() and all(track.finished for track in tracks)
    duration_us = truth.trial.duration_us
    done_us = duration_us if finishes else truth.done_us(duration_us)
    ranges = adjudication.undecided(truth, tracks, done_us)
    if ranges and undecided_as is None:
        raise ConfirmationError(
            f"The ground truth is empty where the tracks are not, and nobody has decided: "
            f"{_named(ranges)}. Cancel and adjudicate there, or say how that time counts. "
            "Ignored time is neither trained on nor scored.",
            {"label": "Approve it as NULL", "send": {"undecided": "null"}},
            {"label": "Approve it as ignored", "send": {"undecided": "ignored"}},
        )
    ignored = [
        NewLabel(start_us, end_us, kind=LabelKind.IGNORED, text="Undecided")
        for start_us, end_us in ranges
        if undecided_as == "ignored"
    ]
    if not (ignored or finishes):
        return None
    summary = "Ignored what was undecided" if ignored else "Finished, as all tracks are"
    return Edit(ignored, done=Done(finished=True) if finishes else None, summary=summary)


def _named(ranges: list[adjudication.Range]) -> str:
    named = [
        f"{start / US_PER_S:.2f}–{end / US_PER_S:.2f} s" for start, end in ranges[:_RANGES_NAMED]
    ]
    more = len(ranges) - len(named)
    return ", ".join(named) + (f" and {more} more" if more else "")
