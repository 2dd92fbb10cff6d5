"""PAMAP2 (UCI 231): Reiss and Stricker, ISWC 2012.

One space-separated file a subject, 100 Hz, 54 columns: time, activity, heart rate, and 17 each
for hand, chest and ankle. A unit's last four columns, its orientation, are invalid and left out.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path, PurePosixPath

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.labels.label import Label, LabelFile
from annotations.layouts.archives import FoundFile
from annotations.layouts.drafts import StreamDraft, TrialPart
from annotations.layouts.entry import Entry, Plan, Use
from annotations.signals.channels import Channel, Kind, Quantity
from annotations.signals.store import StoreWriter
from harweb.errors import InputError

COLUMNS, RATE_HZ = 54, 100.0
ACTIVITIES = {
    **{1: "lying", 2: "sitting", 3: "standing", 4: "walking", 5: "running", 6: "cycling"},
    **{7: "Nordic walking", 9: "watching TV", 10: "computer work", 11: "car driving"},
    **{12: "ascending stairs", 13: "descending stairs", 16: "vacuum cleaning", 17: "ironing"},
    **{18: "folding laundry", 19: "house cleaning", 20: "playing soccer", 24: "rope jumping"},
}
_FIRST_COLUMNS = {"hand": 3, "chest": 20, "ankle": 37}
_UNIT_CHANNELS = (
    Channel("temperature", Quantity.TEMPERATURE, unit="°C"),
    *(
        Channel(f"{name}_{axis}", quantity, axis, unit)
        for name, quantity, unit in (
            ("acc", Quantity.ACCELERATION, "m/s²"),
            ("acc6g", Quantity.OTHER, "m/s²"),  # It saturates, so methods use the ±16 g one.
            ("gyro", Quantity.ANGULAR_VELOCITY, "rad/s"),
            ("mag", Quantity.MAGNETIC_FIELD, "µT"),
        )
        for axis in "xyz"
    ),
)
_HEART_RATE = (Channel("heart_rate", Quantity.HEART_RATE, unit="bpm"),)


def plan(files: Sequence[FoundFile]) -> Plan | None:
    recordings = {file.path for file in files if _is_recording(file)}
    if not recordings:
        return None
    entries = []
    for file in files:
        path = PurePosixPath(file.path)
        trial = "optional" if path.parent.name.lower() == "optional" else "protocol"
        entries.append(
            Entry(file.path, Use.SENSOR, path.stem, trial, reader="pamap2")
            if file.path in recordings
            else Entry(file.path, Use.SKIP, reason="It is not one of PAMAP2's recordings.")
        )
    return Plan("PAMAP2", entries)


def _is_recording(file: FoundFile) -> bool:
    if not re.search(r"(^|/)subject\d+\.dat$", file.path, re.IGNORECASE):
        return False
    with file.location.open("rb") as opened:
        return len(opened.readline(4096).split()) == COLUMNS


def read(location: Path, entry: Entry, folder: Path) -> list[TrialPart]:
    piece = TrialPart(entry.subject, entry.trial)
    table = _table(location, piece.warnings)
    times_us = np.maximum.accumulate(np.round(table[:, 0] * US_PER_S).astype(np.int64))

    def add(name: str, channels: Sequence[Channel], first: int, rows: NDArray[np.bool_]) -> None:
        moves = name in _FIRST_COLUMNS
        writer = StoreWriter(folder / name, channels, RATE_HZ if moves else None)
        writer.append(table[rows, first : first + len(channels)], times_us[rows])
        kind, placement = (Kind.MOTION, name) if moves else (Kind.OTHER, "chest")
        store = writer.finish()
        piece.streams.append(
            StreamDraft.of_store(store, name, kind, placement, first_us=writer.first_us)
        )

    for placement, first in _FIRST_COLUMNS.items():
        add(placement, _UNIT_CHANNELS, first, np.ones(len(table), dtype=bool))
    beats = np.isfinite(table[:, 2])
    if beats.sum() > 1:
        add("heart_rate", _HEART_RATE, 2, beats)

    codes = np.nan_to_num(table[:, 1]).clip(0, 10**6).astype(int)
    edges_us = np.r_[times_us - times_us[0], piece.streams[0].duration_us].tolist()
    changes = [0, *(np.flatnonzero(np.diff(codes)) + 1).tolist(), len(codes)]
    piece.labels = LabelFile.of(
        Label(edges_us[first], edges_us[stop], ACTIVITIES.get(codes[first], str(codes[first])))
        for first, stop in pairwise(changes)
        if codes[first]
    )
    return [piece]


def _table(location: Path, warnings: list[str]) -> NDArray[np.float64]:
    with location.open("rb") as opened:
        widths = [len(line.split()) for line in opened]
    count = len(widths) - widths.count(0)
    if 0 < widths[-1] < COLUMNS:
        warnings.append(f"Row {len(widths)}, the last, is cut short and was left out.")
        widths.pop()
        count -= 1
    way_out = f"A PAMAP2 row is {COLUMNS} numbers, the first its time. Fetch the file again."
    for number, width in enumerate(widths, 1):
        if width not in (0, COLUMNS):
            raise InputError(way_out, row=number)
    try:
        with location.open("rb") as opened:
            table = np.loadtxt(filter(bytes.strip, opened), max_rows=count, ndmin=2, comments=None)
    except ValueError as error:
        raise InputError(f"{way_out} ({error})") from None
    if not (np.abs(table[:, 0]) < 1e10).all():
        raise InputError(way_out)
    return table
