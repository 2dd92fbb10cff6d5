"""Turn label files into tracks, and tracks into label files."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace
from typing import Any

from annotations.activities.models import Activity, Tier
from annotations.activities.services import (
    ensure_activities,
    main_tier,
    tier_named,
)
from annotations.core.names import name_key
from annotations.core.spans import contains, unite
from annotations.core.time import to_us
from annotations.labels.files import get_format, write_labels
from annotations.labels.label import Label, LabelFile
from annotations.labels.overlap import resolve_overlaps
from annotations.layouts.entry import Entry
from annotations.layouts.label_codes import IGNORED
from annotations.layouts.synchronisation import epoch_us
from annotations.services.tracks import import_summary, writing_beside, writing_import
from annotations.tracks.models import LabelKind, Origin, Track
from annotations.tracks.services.edits import Done, NewLabel, new_id
from annotations.tracks.services.revisions import WrittenEdit, labels_at, replacement, write_edit
from annotations.trials.models import Trial
from annotations.trials.services.length import drop_earlier_past_end, keep_past_end, within
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.projects.models import Project

MOST_ACTIVITIES = 2_000


def import_labels(
    trial: Trial,
    file: LabelFile,
    entry: Entry,
    user: User | None,
    warnings: list[str],
    replaced: set[int],
    committing: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> None:
    """Make a track for each tier of a file that is already on the trial's clock.

    `replaced` gathers the tiers whose truth this batch of files has replaced: the first file wins.
    Call it in a transaction, or give it one as `committing`: all tiers are published in that.
    """
    project = trial.project
    file = _with_project_tiers(project, file, entry.tier)
    tier_of = _tier_by_activity(project) if entry.overlap == "tiers" else {}
    file = replace(file, labels=tuple(resolve_overlaps(file.labels, entry.overlap, homes=tier_of)))
    file_name = entry.path.rpartition("/")[2]
    written: list[WrittenEdit] = []
    with ExitStack() as writers:
        for tier, rows in _by_tier(project, file, entry.tier):
            labels = list(_new_labels(tier, rows, entry.facts))
            kept = within(labels, trial.duration_us)
            replaces = entry.replaces_truth and tier.pk not in replaced
            is_second = any(each.writer.track.tier_id == tier.pk for each in written)
            writer = writers.enter_context(
                writing_beside(trial, tier, file_name)
                if is_second
                else writing_import(trial, tier, file_name, replaces)
            )
            edit = replacement(writer.track, kept, _done(kept, entry), import_summary(file_name))
            written.append(write_edit(writer, edit, user))
            keep_past_end(writer, labels, trial.duration_us)
        with committing():
            for each in written:
                drop_earlier_past_end(each.publish().track)
    tracks = [each.writer.track for each in written]
    if entry.replaces_truth:
        replaced.update(track.tier_id for track in tracks)
    if not all(track.is_truth for track in tracks):
        warnings.append(
            f"{trial} already has a ground truth, so these labels lie beside it. To replace it, "
            "import them on the trial's page or with --replace-labels."
        )


def _by_tier(project: Project, file: LabelFile, chosen: str) -> list[tuple[Tier, LabelFile]]:
    names = sorted(file.tiers or [chosen], key=bool)
    return [(tier_named(project, name, create=True), file.only(tier=name)) for name in names]


def _with_project_tiers(project: Project, file: LabelFile, chosen: str) -> LabelFile:
    """A file's only tier is the project's main one, unless the project knows it by name."""
    if len(file.tiers) != 1:
        return file
    if not (chosen or file.tiers[0]):
        return file
    known = {name_key(name) for name in project.tiers.values_list("name", flat=True)}
    tier = chosen or (file.tiers[0] if name_key(file.tiers[0]) in known else "")
    labels, markers = (
        [row._replace(tier=tier) for row in rows] for rows in (file.labels, file.markers)
    )
    return replace(file, labels=tuple(labels), markers=tuple(markers))


def _tier_by_activity(project: Project) -> dict[str, str]:
    main = main_tier(project)
    activities = Activity.objects.filter(tier__project=project).select_related("tier")
    return {each.key: "" if each.tier == main else each.tier.name for each in activities}


def _spans_us(spans: Iterable[Mapping[str, Any]]) -> list[tuple[int, int, str]]:
    return [(to_us(span["start_s"]), to_us(span["end_s"]), span.get("text", "")) for span in spans]


def _new_labels(tier: Tier, file: LabelFile, facts: Mapping[str, Any]) -> Iterator[NewLabel]:
    ignored = [(*label[:2], "") for label in file.labels if label.name == IGNORED]
    ignored += _spans_us(facts.get("ignored", []))
    file = replace(file, labels=tuple(label for label in file.labels if label.name != IGNORED))
    names = dict.fromkeys(label.name for label in file.labels)
    if len(names) > MOST_ACTIVITIES:
        raise InputError(
            f"It names {len(names):,} different activities, such as {file.labels[-1].name!r}. "
            "Head the column that holds the labels 'label'."
        )
    activities = ensure_activities(tier, names)
    by_model = unite([span[:2] for span in _spans_us(facts.get("model_labelled", []))])
    are_by_model = contains(by_model, [label.start_us for label in file.labels])
    # Rising uids are added at one end of their index, where random ones would rewrite all of it.
    prefix = new_id()[:24]
    for number, (label, is_by_model) in enumerate(zip(file.labels, are_by_model, strict=True)):
        origin = Origin.MODEL if is_by_model or label.by_model else Origin.IMPORT
        activity, uid = activities[label.name], f"{prefix}{number:08x}"
        yield NewLabel(label.start_us, label.end_us, activity.pk, origin=origin, uid=uid)
    markers = [marker[:3] for marker in file.markers] + _spans_us(facts.get("markers", []))
    others = {LabelKind.MARKER: markers, LabelKind.IGNORED: ignored}
    for kind, spans in others.items():
        for start_us, end_us, text in spans:
            yield NewLabel(start_us, end_us, kind=kind, origin=Origin.IMPORT, text=text)


def _done(labels: list[NewLabel], entry: Entry) -> Done:
    if "done_until_s" in entry.facts:
        return Done(until_us=max(to_us(entry.facts["done_until_s"]), 0))
    if labels and all(e.kind == LabelKind.MARKER for e in labels) and "file" not in entry.facts:
        return Done()  # A few moments say nothing about the time between them.
    return Done(finished=True)


def label_file_of(trial: Trial, tracks: Iterable[Track]) -> LabelFile:
    """Ignored time has no place in label files, and a marker keeps only its start."""
    rows = [
        Label(start_us, end_us, name, track.tier.name, by_model=origin == Origin.MODEL)
        if kind == LabelKind.ACTIVITY
        else Label(start_us, start_us, text, track.tier.name)
        for track in tracks
        for kind, start_us, end_us, name, text, origin in labels_at(track)
        .exclude(kind=LabelKind.IGNORED)
        .values_list("kind", "start_us", "end_us", "activity__name", "text", "origin")
    ]
    named = (row._replace(trial=str(trial)) for row in rows)
    return replace(LabelFile.of(named), duration_us=trial.duration_us)


def export_labels(
    trial: Trial, tracks: Sequence[Track], format_name: str, rate_hz: float | None = None
) -> tuple[str, bytes]:
    """Return a file's name and content."""
    file = replace(label_file_of(trial, tracks), rate_hz=rate_hz)
    if format_name == "csv-clock" and trial.started_at:
        file = replace(file.shifted(-epoch_us(trial.started_at)), clock=True)
    name = f"{trial.subject.name}_{trial.name}_labels{get_format(format_name).suffix}"
    return name, write_labels(file, format_name)
