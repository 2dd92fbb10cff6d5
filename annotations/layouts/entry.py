"""What a layout makes of one file."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


class Use(StrEnum):
    """What a file is for: it is read as samples, read as labels, or left out."""

    SENSOR = "sensor"
    LABELS = "labels"
    SKIP = "skip"


@dataclass(frozen=True)
class Entry:
    """What to do with the file at `path`, and which subject's trial it belongs to.

    Plain JSON throughout, so that an upload can keep it while users correct it.

    >>> Entry("a.txt", Use.SENSOR, "s1", "walk", "wrist", options={"rate_hz": 50}).trial
    'walk'
    """

    path: str
    use: str
    subject: str = ""
    trial: str = ""
    name: str = ""
    """The stream's name, or the track's."""
    reader: str = ""
    """A layout's own reader. Empty for the general sensor or label reader."""
    options: dict[str, Any] = field(default_factory=dict)
    """ReadOptions."""
    tier: str = ""
    overlap: str = ""
    replaces_truth: bool = False
    """Whether its labels take the place of a ground truth that is already there."""
    facts: dict[str, Any] = field(default_factory=dict)
    """What the layout knows and the file does not say, such as its start or its alignment."""
    reason: str = ""
    """Why the file is skipped."""


@dataclass(frozen=True)
class Plan:
    """What a layout makes of a set of files: its name as users see it, and an entry for each.

    >>> Plan("Acme study", [Entry("notes.txt", Use.SKIP, reason="It is a note.")]).problems
    []
    """

    layout: str
    entries: list[Entry]
    tiers: list[dict[str, Any]] = field(default_factory=list)
    """Tiers with their activities, as harweb.json gives them."""
    problems: list[str] = field(default_factory=list)
