"""What phyphox, Sensor Logger and Empatica export: a folder a recording, a file a sensor."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path, PurePosixPath

from annotations.core.dates import parse_zone
from annotations.core.dialect import Row
from annotations.core.headings import column_named
from annotations.core.options import ReadOptions
from annotations.labels.label import Label, LabelFile
from annotations.labels.source import LabelSource, load_source
from annotations.labels.times import read_times
from annotations.layouts.archives import FoundFile
from annotations.layouts.entry import Entry, Use
from annotations.layouts.file_kinds import use_of
from annotations.signals.naming import ACCELERATIONS
from annotations.signals.readers import is_media
from annotations.signals.sidecars import Sidecar, phyphox_sidecar
from harweb.errors import InputError, failing_alone

_SMALL_BYTES = 1 << 16
_ABOUT = "It describes the recording."
_SENSOR_LOGGER_ABOUT = {"metadata.csv", "tags.csv", "network.csv", "studymetadata.json"}
# Sensor Logger's columns are only x, y and z, and its Accelerometer leaves gravity out.
_SENSOR_LOGGER_MEASURES = {
    "accelerometer": ("linear_acceleration", "m/s²"),
    "totalacceleration": ("acceleration", "m/s²"),
    "gravity": ("gravity", "m/s²"),
    "gyroscope": ("angular_velocity", "rad/s"),
    "magnetometer": ("magnetic_field", "µT"),
}
_UNSTANDARDISED_UNITS = {
    "accelerometeruncalibrated": {"acceleration": "g"},
    "wristmotion": {"linear_acceleration": "g", "gravity": "g"},
    "headphone": {"linear_acceleration": "g"},
    "barometer": {"pressure": "hPa"},
    "watchbarometer": {"pressure": "kPa"},
}


def find_recordings(files: Sequence[FoundFile]) -> dict[str, list[Entry]]:
    """Return each recording's entries, by its folder."""
    by_folder: dict[str, dict[str, FoundFile]] = defaultdict(dict)
    for file in files:
        folder, _, name = file.path.rpartition("/")
        if PurePosixPath(folder).name == "meta":
            folder, name = folder.rpartition("/")[0], f"meta/{name}"
        by_folder[folder][name.lower()] = file
    recordings = {}
    for folder, named in by_folder.items():
        if "meta/device.csv" in named or "meta/time.csv" in named:
            recordings[folder] = list(_phyphox(named))
        elif any(about.get("recording time") for about in _records(named.get("metadata.csv"))):
            recordings[folder] = list(_sensor_logger(named))
        elif {"acc.csv", "bvp.csv", "eda.csv"} <= named.keys():
            recordings[folder] = list(_empatica(named))
    return recordings


def _records(file: FoundFile | None) -> list[dict[str, str]]:
    """Return a small table's rows by heading, or nothing if it cannot be read."""
    if file is None or file.location.stat().st_size > _SMALL_BYTES:
        return []
    try:
        with failing_alone(file.path):
            rows = LabelSource(file.location.read_bytes(), ReadOptions()).rows
    except InputError:
        return []
    headings = [cell.lower() for cell in rows[0].cells] if rows else []
    return [dict(zip(headings, row.cells, strict=False)) for row in rows[1:]]


def _epoch_us(text: str) -> int | None:
    try:
        times = read_times([text], [None], "", ReadOptions())
    except InputError:
        return None
    return times.us[0] if times.clock else None


def _entry(file: FoundFile) -> Entry:
    use, reason = use_of(file)
    if use == Use.SENSOR and not is_media(file.path) and _has_no_samples(file.location):
        use, reason = Use.SKIP, "The sensor recorded nothing."
    return Entry(file.path, use, reason=reason)


def _has_no_samples(location: Path) -> bool:
    return location.stat().st_size < 1000 and len(location.read_bytes().strip().splitlines()) < 2


def _phyphox(named: dict[str, FoundFile]) -> Iterator[Entry]:
    facts = {"sidecar": asdict(phyphox_sidecar(_records(named.get("meta/time.csv"))))}
    for name, file in named.items():
        if name.startswith("meta/"):
            yield Entry(file.path, Use.SKIP, reason=_ABOUT)
        else:
            yield replace(_entry(file), facts=facts)


def _sensor_logger(named: dict[str, FoundFile]) -> Iterator[Entry]:
    about = _records(named["metadata.csv"])[0]
    zone = about.get("recording timezone", "")
    zone = zone if parse_zone(zone) else ""
    for name, file in named.items():
        entry, sensor = _entry(file), name.removesuffix(".csv")
        if name in _SENSOR_LOGGER_ABOUT:
            yield Entry(file.path, Use.SKIP, reason=_ABOUT)
        elif name == "annotation.csv" and _has_no_samples(file.location):
            yield Entry(file.path, Use.SKIP, reason="Nothing was annotated.")
        elif name == "annotation.csv":
            yield Entry(file.path, Use.LABELS, reader="sensor-logger-annotations")
        elif sensor.endswith("uncalibrated") and f"{sensor[:-12]}.csv" in named:
            yield Entry(file.path, Use.SKIP, reason="The calibrated file beside it is read.")
        elif is_media(name):
            zero_us = _epoch_us(about.get("recording epoch time", ""))
            yield replace(entry, facts={"zero_us": zero_us, "zone": zone})
        else:
            options: dict[str, object] = {"zone": zone} if zone else {}
            if sensor in _SENSOR_LOGGER_MEASURES:
                quantity, unit = _SENSOR_LOGGER_MEASURES[sensor]
                measure = {"quantity": quantity, "unit": unit}
                options["channels"] = {axis: measure | {"axis": axis} for axis in "xyz"}
            sidecar = _sensor_logger_sidecar(about, sensor)
            yield replace(entry, options=options, facts={"sidecar": asdict(sidecar)})


def _sensor_logger_sidecar(about: dict[str, str], sensor: str) -> Sidecar:
    """Unless it is told to standardise, it passes Apple's signs and units on as they are."""
    if about.get("platform", "").lower() != "ios":
        return Sidecar()
    if about.get("standardisation", "").lower() == "true":
        return Sidecar(units={"pressure": "hPa"})
    return Sidecar(
        negated=[quantity.value for quantity in ACCELERATIONS],
        units=_UNSTANDARDISED_UNITS.get(sensor, {}),
    )


def _empatica(named: dict[str, FoundFile]) -> Iterator[Entry]:
    for name, file in named.items():
        if name == "ibi.csv":
            yield Entry(file.path, Use.SKIP, reason="It lists heartbeats; HR.csv has their rate.")
        elif name != "tags.csv":
            yield _entry(file)
        elif file.location.stat().st_size:
            yield Entry(file.path, Use.LABELS, reader="empatica-tags")
        else:
            yield Entry(file.path, Use.SKIP, reason="The button was never pressed.")


def read_tags(location: Path, entry: Entry) -> LabelFile:
    """Each row is a moment at which the E4's button was pressed."""
    rows = load_source(location).rows
    times = read_times([row.cell(0) for row in rows], [r.number for r in rows], "", ReadOptions())
    return LabelFile(markers=tuple(Label(us, us, "button") for us in times.us), clock=times.clock)


def read_annotations(location: Path, entry: Entry) -> LabelFile:
    """Sensor Logger's annotations are moments, and so become markers."""
    header, *rows = load_source(location).rows or [Row(1, [])]
    time, text = column_named(header, "time"), column_named(header, "text")
    numbers = [row.number for row in rows]
    times = read_times([row.cell(time) for row in rows], numbers, "ns", ReadOptions())
    markers = (
        Label(time_us, time_us, row.cell(text), row=row.number)
        for row, time_us in zip(rows, times.us, strict=True)
    )
    return LabelFile(markers=tuple(markers), clock=times.clock, format="Sensor Logger")
