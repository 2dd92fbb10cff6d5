"""The shapes of the JSON that experiments, their runs and their jobs store."""

from collections.abc import Mapping, Sequence
from typing import Any, NotRequired, TypedDict


class StoredSplit(TypedDict):
    """Selections of trials, as they were asked for."""

    train: list[str]
    test: list[str]


class StoredScoring(TypedDict):
    """What the repeat of a re-scored result is scored against, in place of what it trains on."""

    revisions: dict[str, int | None]
    """The id of each scored trial's revision, by the trial's id."""
    merged: dict[str, str]
    """The activity that each predicted one counts as."""


class DesignChoices(TypedDict, total=False):
    """The fields of a `Design` that have no column. Imported predictions have only `classes`."""

    folds: int | None
    splits: list[StoredSplit]
    trials: list[str]
    without: list[str]
    drop: list[str]
    merge: dict[str, list[str]]
    blocks: int | None
    margin_s: float
    nested: bool
    scoring: StoredScoring
    classes: dict[str, str | None]
    """The activity that each predicted class was mapped to. None is NULL."""


class StoredFold(TypedDict):
    """The ids of trials."""

    train: list[int]
    test: list[int]
    block_us: NotRequired[list[int]]
    """The start and end of what is tested, where one trial is on both sides."""


class StoredChoice(TypedDict):
    """The point that one fold chose."""

    swept: dict[str, Any]
    macro_f1: float
    """On the fold's training trials."""


class ActivitySnapshot(TypedDict):
    id: int
    name: str
    groups: dict[str, str]
    """Its group in each grouping."""


class StreamSnapshot(TypedDict):
    """The fields of a `Stream` that it takes to read its samples."""

    id: int
    name: str
    kind: str
    placement: str
    channels: Sequence[Mapping[str, Any]]
    store: str
    offset_us: int
    drift_ppm: float


class StoredVariant(TypedDict):
    name: str
    """Of one of the answers that the method gave."""
    result: str
    """The `variant` of its result."""


class StoredPicture(TypedDict):
    """A figure has `plotly`, and a table has `columns` and `rows`."""

    title: str
    caption: str
    plotly: NotRequired[dict[str, Any]]
    columns: NotRequired[list[str]]
    rows: NotRequired[list[list[str | float | None]]]


class StoredTiming(TypedDict):
    stage: str
    step: str
    """Empty for the whole stage."""
    ms_per_s: float


class ExperimentArguments(TypedDict):
    experiment: int


class RunArguments(TypedDict):
    run: int


class RunFeatureArguments(RunArguments):
    trial: int
    """A position among the experiment's trials."""


class RunFoldArguments(TypedDict):
    runs: list[int]
    """Those that share one model."""
    fold: int
