"""Which column of a label table holds what, judged by its heading."""

from dataclasses import dataclass, field

from annotations.core.dialect import Row
from annotations.core.headings import LABEL_WORDS, SUBJECT_WORDS, TIME_UNIT_SPELLINGS, heading_words
from annotations.labels.label import MODEL_LABELLED, Label
from harweb.spreadsheet_text import unguard

_UNIT_SPELLINGS = TIME_UNIT_SPELLINGS | {
    "d": "",  # Day heads a date.
    "frames": "frame frames sample samples index idx window epoch",
}
UNITS = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in words.split()}

_ROLES = {
    "start": "start starts started begin beginning onset from first tmin xmin t0 tstart "
    "beginn anfang von début debut inicio",
    "end": "end ends ended stop offset to until finish last tmax xmax tend ende bis fin",
    "duration": "duration dur length len dauer durée duree duración duracion",
    "date": "date day datum",
    "tier": "tier layer",
    "origin": "origin",
    "trial": "trial recording session file filename audiofile",
    "subject": SUBJECT_WORDS,
    "label": f"{LABEL_WORDS} prediction predicted pred truth event state stage category name "
    "text type value tag description aktivität activité actividad etiqueta",
}
_LABELS_BY_RANK = _ROLES["label"].split()
_TIME_WORDS = {"time", "times", "timestamp", "datetime", "t", "ts", "zeit", "utc", "local", "unix"}
_FILLERS = _TIME_WORDS | {"at", "in", "of", "id", "no", "nr", "number", "code", "date", "elapsed"}
_FILLERS |= {"hh", "mm", "ss", "clock", "name", "event", "activity", "label", "segment"}
_FILLERS |= {"ground", "true", "sound", "type", "class", "predicted", "y", "audio", "trial"}


@dataclass
class Columns:
    """Column numbers by role: those above, `time`, and `start_date` and `end_date`."""

    places: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    other_labels: list[int] = field(default_factory=list)

    def has(self, *roles: str) -> bool:
        return all(role in self.places for role in roles)

    @property
    def are_intervals(self) -> bool:
        return self.has("start", "end") or self.has("start", "duration")

    def use_start_as_time(self) -> None:
        """In a table of frames, a start with no end is each frame's time."""
        if self.has("start") and not self.has("time"):
            self.places["time"] = self.places["start"]
            self.units["time"] = self.units.get("start", "")

    def units_in(self, row: Row) -> dict[str, str]:
        """Return the unit of each role for which a row below the header states one."""
        cells = {role: row.cell(place).strip("[]()").lower() for role, place in self.places.items()}
        return {role: UNITS[cell] for role, cell in cells.items() if cell in UNITS}

    def label(self, row: Row, start_us: int, end_us: int) -> Label:
        """Return a row's label, given its times."""
        places, recording = self.places, self.recording
        return Label(
            start_us,
            end_us,
            unguard(row.cell(places.get("label"))),
            unguard(row.cell(places.get("tier"))),
            row.number,
            "/".join(unguard(row.cell(place)) for place in recording) if recording else "",
            row.cell(places.get("origin")) == MODEL_LABELLED,
        )

    @property
    def recording(self) -> list[int]:
        """The columns that say which recording a row belongs to."""
        return [self.places[role] for role in ("subject", "trial") if role in self.places]


def columns_of(header: Row) -> Columns:
    found = Columns()
    candidates = [
        (reading, place) for place, cell in enumerate(header.cells) if (reading := _read(cell))
    ]
    for (_, role, unit), place in sorted(candidates):
        if role not in found.places:
            found.places[role], found.units[role] = place, unit
        elif role == "label":
            found.other_labels.append(place)
    for role in ("start", "end"):
        if not found.has(role) and found.has(f"{role}_date"):
            found.places[role] = found.places.pop(f"{role}_date")
    if found.has("time", "duration") and not found.has("start"):
        found.places["start"], found.units["start"] = found.places["time"], found.units["time"]
    return found


def text_places(header: Row) -> list[int]:
    """Return the columns whose heading names no time, length or recording."""
    roles = (_read(cell) for cell in header.cells)
    return [
        place
        for place, role in enumerate(roles)
        if header.cells[place] and (role is None or role[1] == "label")
    ]


def warn_of_rivals(header: Row, columns: Columns, warnings: list[str]) -> None:
    """Truth and prediction side by side are two files' worth of labels."""
    for place in columns.other_labels:
        pair = (header.cell(columns.places["label"]), header.cell(place))
        if any(word.startswith("pred") for heading in pair for word in heading_words(heading)):
            warnings.append(f"The labels were read from {pair[0]!r}, and not from {pair[1]!r}.")


def _read(heading: str) -> tuple[int, str, str] | None:
    """Return how poor a match the heading is, its role and its unit."""
    words = [part for word in heading_words(heading) for part in _unglue(word)]
    units = [UNITS[word] for word in words if word in UNITS]
    timed = bool(_TIME_WORDS.intersection(words))
    if "epoch" in words and (timed or len(words) > 1):
        units.remove("frames")
    unit = "s" if "ss" in words else units[0] if units else ""  # ELAN's "ss.msec"
    rank = int(unit == "frames")
    for role, spellings in _ROLES.items():
        named = [word for word in words if word in spellings.split()]
        if not named or not set(words) - set(named) <= _FILLERS | UNITS.keys():
            continue
        if role != "label" and {"type", "class"}.intersection(words):
            continue
        if role in ("start", "end") and "date" in words and not timed:
            return rank, f"{role}_date", unit
        if role == "label" and not timed:
            is_code = bool({"id", "code", "no", "nr", "number", "index"}.intersection(words))
            return min(map(_LABELS_BY_RANK.index, named)) + 100 * is_code, role, ""
        if role != "label" and not (role == "date" and timed):
            return rank, role, unit
    if words and (timed or unit) and set(words) <= _FILLERS | UNITS.keys():
        return rank, "time", unit
    return None


def _unglue(word: str) -> list[str]:
    """`starttime` gives start and time."""
    for ending in ("timestamp", "time", "date", "frame", "sample", "zeit"):
        if word.endswith(ending) and word not in _TIME_WORDS and word != ending:
            return [word.removesuffix(ending), ending]
    return [word]
