"""A BORIS project file, the one form of labels that BORIS opens. `boris` reads it.

Its one observation is a live one, since the media's place on the user's disk is not known. Each
tier is a focal subject.
"""

import json
from datetime import UTC, datetime

from annotations.core.time import US_PER_S
from annotations.labels.formats import boris
from annotations.labels.label import MODEL_LABELLED, Label, LabelFile
from annotations.labels.source import LabelSource

read = boris.read


def matches(source: LabelSource) -> bool:
    return False


def write(file: LabelFile) -> bytes:
    states = {row.name for row in file.labels}

    def code(row: Label) -> str:
        """A behaviour is a state or a point. A marker with a state's name gains a blank."""
        is_clash = row.start_us == row.end_us and row.name in states
        return (row.name or "marker") + " " * is_clash

    kinds = {code(row): "State" if row.end_us > row.start_us else "Point" for row in file.rows}
    # A stop stands before a start at the same moment, since BORIS takes them in turns.
    moments = [(row.end_us, row) for row in file.labels]
    moments += [(row.start_us, row) for row in file.rows]
    moments.sort(key=lambda moment: moment[0])
    events = [
        [time_us / US_PER_S, row.tier, code(row), "", MODEL_LABELLED * row.by_model]
        for time_us, row in moments
    ]
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S")
    name = "".join(file.trials[:1]) or "observation"
    observation = {
        "type": "LIVE",
        "file": [],
        "date": now,
        "description": "",
        "time offset": 0.0,
        "events": events,
        "independent_variables": {},
        "observation time interval": [0, 0],
        "scan_sampling_time": 0,
    }
    blank = {"key": "", "description": ""}
    behaviour = blank | {"category": "", "modifiers": {}, "excluded": "", "coding map": ""}
    project = {
        "project_format_version": "7.0",
        "project_name": name,
        "project_date": now,
        "project_description": "",
        "time_format": "s",
        "subjects_conf": dict(enumerate(blank | {"name": tier} for tier in file.tiers if tier)),
        "behaviors_conf": dict(
            enumerate(behaviour | {"code": c, "type": f"{kind} event"} for c, kind in kinds.items())
        ),
        "observations": {name: observation},
        "behavioral_categories": [],
        "independent_variables": {},
        "coding_map": {},
        "behaviors_coding_map": [],
        "converters": {},
    }
    # ASCII, since BORIS opens it in the system's own encoding.
    return json.dumps(project, indent=1).encode()
