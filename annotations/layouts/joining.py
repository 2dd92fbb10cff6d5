"""Make one stream of the files that a recipe gives one name, and one truth for their trial."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from annotations.labels.label import Label, LabelFile
from annotations.layouts.drafts import ReadPart, StreamDraft
from annotations.layouts.label_codes import merged
from annotations.layouts.paths import natural_order, stem
from annotations.layouts.synchronisation import TrialClock, epoch_us
from annotations.signals.channels import Kind
from annotations.signals.naming import guess_channel, guess_kind
from annotations.signals.store import StoreWriter, open_store

JOINED_FILES = "joined_files"
"""A fact of an entry: its stream was made of so many files, and is more than its own holds."""
_Member = tuple[ReadPart, StreamDraft]


def join_parts(read: Sequence[ReadPart], folder: Path) -> None:
    """Change the parts in place. A joined stream goes to the part of its last file."""
    by_trial: dict[tuple[str, str], list[ReadPart]] = defaultdict(list)
    for entry, part in sorted(read, key=lambda each: natural_order(each[0].path)):
        if "rule" in entry.facts:
            by_trial[part.subject, part.trial].append((entry, part))
    for number, parts in enumerate(by_trial.values()):
        by_name: dict[str, list[_Member]] = defaultdict(list)
        for each in parts:
            for draft in each[1].streams:
                by_name[draft.name].append((each, draft))
        for place, members in enumerate(by_name.values()):
            if len(members) > 1 and all(draft.folder for _, draft in members):
                _join(members, folder / f"{number}-{place}")
        _keep_one_of_equal_labels(parts)
        _label_whole_trial(parts)


def _join(members: list[_Member], folder: Path) -> None:
    drafts = [draft for _, draft in members]
    paths = [entry.path for (entry, _), _ in members]
    axes = [guess_channel(stem(path), "").axis for path in paths]
    is_alike = len({_measures(draft) for draft in drafts}) == 1
    is_by_axis = all(axes) and len(set(axes)) > 1 and all(len(d.channels) == 1 for d in drafts)
    if is_alike and not is_by_axis and (timeline := _one_after_another(members)):
        _join_in_time(timeline, folder)
    elif (is_by_axis or not is_alike) and len({_sampling(draft) for draft in drafts}) == 1:
        _join_side_by_side(members, axes if is_by_axis else [""] * len(members), folder)
    else:
        _keep_apart(members)


def _measures(draft: StreamDraft) -> tuple[tuple[str, ...], ...]:
    return tuple((channel.name, channel.quantity, channel.axis) for channel in draft.channels)


def _clock_us(draft: StreamDraft) -> int | None:
    if draft.start:
        return epoch_us(draft.start.replace(tzinfo=draft.start.tzinfo or UTC))
    return draft.first_us


def _sampling(draft: StreamDraft) -> tuple[object, ...]:
    return draft.count, draft.duration_us, _clock_us(draft)


def _one_after_another(members: list[_Member]) -> list[tuple[int, _Member]]:
    """Return each file's start in the stream, in order, or nothing if they are not in turn."""
    clocked = [(at, member) for member in members if (at := _clock_us(member[1])) is not None]
    clocked.sort(key=lambda each: each[0])
    if len(clocked) == len(members) and all(
        later >= at + draft.duration_us - 1.5e6 / draft.rate_hz
        for (at, (_, draft)), (later, _) in pairwise(clocked)
    ):
        return [(at - clocked[0][0], member) for at, member in clocked]
    names = {re.sub(r"\d+", "", entry.path) for (entry, _), _ in members}
    if len(names) > 1 or any(draft.start for _, draft in members):
        return []
    starts = accumulate((draft.duration_us for _, draft in members), initial=0)
    members[-1][0][1].warnings.append(
        f"The {len(members)} files of {members[0][1].name} share no clock, so they were joined "
        "end to end in the order of their names."
    )
    return list(zip(starts, members, strict=False))


def _join_in_time(timeline: list[tuple[int, _Member]], folder: Path) -> None:
    first = timeline[0][1][1]
    stores = [open_store(draft.folder) for _, (_, draft) in timeline if draft.folder]
    is_stamped = _clock_us(first) is not None or any(
        store.samples.times_us is not None or store.samples.rate_hz != first.rate_hz
        for store in stores
    )
    writer = StoreWriter(folder, first.channels, stores[0].nominal_rate_hz or first.rate_hz)
    labels, latest_us = list[Label](), 0
    for (start_us, ((_, part), draft)), store in zip(timeline, stores, strict=True):
        done = 0
        for values, _ in store.pieces():
            times_us = np.rint(store.samples.times(done, done + len(values))).astype(np.int64)
            times_us = np.maximum(times_us + start_us, latest_us)
            writer.append(values, times_us if is_stamped else None)
            done, latest_us = done + len(values), int(times_us[-1])
        if part.labels and part.streams[part.labelled_stream] is draft:
            labels += part.labels.shifted(-start_us).labels
    members = [member for _, member in timeline]
    _put_in_place(members, _finished(writer, first), merged(labels))


def _join_side_by_side(members: list[_Member], axes: list[str], folder: Path) -> None:
    drafts = [draft for _, draft in members]
    names = [channel.name for draft in drafts for channel in draft.channels]
    channels = [
        replace(
            channel,
            axis=axis or channel.axis,
            name=channel.name if names.count(channel.name) == 1 else f"{own} {channel.name}",
        )
        for (_, draft), axis, own in zip(members, axes, _own_words(members), strict=True)
        for channel in draft.channels
    ]
    stores = [open_store(draft.folder) for draft in drafts if draft.folder]
    writer = StoreWriter(folder, channels, stores[0].nominal_rate_hz or drafts[0].rate_hz)
    done = 0
    for values, times_us in stores[0].pieces():
        rows = slice(done, done + len(values))
        writer.append(np.hstack([store.samples.values[rows] for store in stores]), times_us)
        done = rows.stop
    kind = guess_kind(channels) if drafts[0].kind != Kind.AUDIO else drafts[0].kind
    labelled = (
        part.labels.labels
        for (_, part), draft in members
        if part.labels and part.streams[part.labelled_stream] is draft
    )
    _put_in_place(members, _finished(writer, replace(drafts[0], kind=kind)), next(labelled, ()))


def _finished(writer: StoreWriter, first: StreamDraft) -> StreamDraft:
    made = StreamDraft.of_store(writer.finish(), first.name, first.kind, first.placement)
    sizes = ("channels", "folder", "count", "rate_hz", "duration_us", "health")
    return replace(first, **{name: getattr(made, name) for name in sizes})


def _put_in_place(members: list[_Member], joined: StreamDraft, labels: tuple[Label, ...]) -> None:
    for (_, part), draft in members:
        labelled = part.streams[part.labelled_stream]
        part.streams = [stream for stream in part.streams if stream is not draft]
        if labelled is draft:
            part.labels, part.labelled_stream = None, 0
        else:
            part.labelled_stream = part.streams.index(labelled)
    entry, last = members[-1][0]
    entry.facts[JOINED_FILES] = len(members)
    last.streams.append(joined)
    if labels:
        last.labels, last.labelled_stream = LabelFile(labels), len(last.streams) - 1


def _own_words(members: list[_Member]) -> list[str]:
    """Return what tells each file's path from the others'."""
    words = [re.split(r"[/\s_.-]+", entry.path) for (entry, _), _ in members]
    shared = set(words[0]).intersection(*words)
    return ["_".join(word for word in own if word not in shared) for own in words]


def _keep_apart(members: list[_Member]) -> None:
    for ((_, part), draft), own in zip(members, _own_words(members), strict=True):
        name = f"{draft.name}_{own}".rstrip("_")
        part.streams = [replace(s, name=name) if s is draft else s for s in part.streams]
        part.warnings.append(
            f"{len(members)} files are named {draft.name} and cannot be joined, so this one is "
            f"{name}. If they are separate recordings, tell them apart with {{trial}}."
        )


def _keep_one_of_equal_labels(parts: list[ReadPart]) -> None:
    seen = set()
    for _, part in parts:
        if part.labels is None:
            continue
        labels = (part.labels.labels, _clock_us(part.streams[part.labelled_stream]))
        if labels in seen:
            part.labels = None
        seen.add(labels)


def _label_whole_trial(parts: list[ReadPart]) -> None:
    named = [(entry, part) for entry, part in parts if "label" in entry.facts and part.streams]
    if not named:
        return
    entry, part = named[0]
    clock = TrialClock()
    others = [draft for _, other in parts if other is not part for draft in other.streams]
    offset_us = clock.place([*part.streams, *others])[0][0].offset_us
    label = Label(-offset_us, clock.duration_us - offset_us, entry.facts["label"])
    part.labels, part.labelled_stream = LabelFile((label,)), 0
