"""HAPT (UCI 341): Reyes-Ortiz, Oneto, Samà, Parra and Anguita, Neurocomputing 2015.

A waist accelerometer and gyroscope at 50 Hz, with no header or time column. A row of labels.txt
is experiment, user, activity, and the first and last sample, counted from 1.
"""

import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from annotations.core.dialect import BLANKS, Row, split_rows
from annotations.core.time import US_PER_S
from annotations.labels.label import Label, LabelFile
from annotations.labels.source import load_source
from annotations.layouts.archives import FoundFile
from annotations.layouts.entry import Entry, Plan, Use
from annotations.signals.channels import Quantity
from harweb.errors import InputError

RATE_HZ = 50
_RECORDING = re.compile(r"(acc|gyro)_(exp\d\d+)_(user\d\d+)\.txt")
_MEASURES = {"acc": (Quantity.ACCELERATION, "g"), "gyro": (Quantity.ANGULAR_VELOCITY, "rad/s")}


def plan(files: Sequence[FoundFile]) -> Plan | None:
    names = {file.path: PurePosixPath(file.path).name for file in files}
    if not any(map(_RECORDING.fullmatch, names.values())):
        return None
    key = next((file for file in files if names[file.path] == "activity_labels.txt"), None)
    activities = (
        {row.cells[0]: " ".join(row.cells[1:]) for row in _rows(key.location)} if key else {}
    )
    entries = []
    for path, name in names.items():
        if recording := _RECORDING.fullmatch(name):
            entries.append(_stream(path, *recording.groups()))
        elif name == "labels.txt":
            facts = {"activities": activities}
            entries.append(
                Entry(path, Use.LABELS, name="labels", reader="hapt-labels", facts=facts)
            )
        else:
            entries.append(Entry(path, Use.SKIP, reason="It is not one of HAPT's raw recordings."))
    return Plan("HAPT", sorted(entries, key=lambda entry: (entry.trial, entry.path)))


def _stream(path: str, sensor: str, experiment: str, user: str) -> Entry:
    quantity, unit = _MEASURES[sensor]
    measure = {"quantity": quantity.value, "unit": unit}
    channels = {
        f"column {number}": measure | {"name": f"{sensor}_{axis}", "axis": axis}
        for number, axis in enumerate("xyz", 1)
    }
    options = {"rate_hz": RATE_HZ, "time_column": "none", "kind": "motion", "placement": "waist"}
    name = f"waist_{sensor}"
    return Entry(path, Use.SENSOR, user, experiment, name, options=options | {"channels": channels})


def _rows(location: Path) -> list[Row]:
    return split_rows(load_source(location).text, BLANKS)


def read_labels(location: Path, entry: Entry) -> LabelFile:
    period_us, labels = US_PER_S // RATE_HZ, []
    for row in _rows(location):
        if not re.fullmatch(r"[0-9]{1,12}( [0-9]{1,12}){4}", " ".join(row.cells)):
            raise InputError(
                "A row is five whole numbers: experiment, user, activity, first and last sample.",
                row=row.number,
            )
        experiment, user, activity, first, last = map(int, row.cells)
        name = entry.facts["activities"].get(str(activity), str(activity))
        trial = f"user{user:02}/exp{experiment:02}"
        labels.append(Label((first - 1) * period_us, last * period_us, name, "", row.number, trial))
    return LabelFile.of(labels)
