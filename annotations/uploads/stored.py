"""The shapes of the JSON that an upload keeps in its rows and gives to its jobs."""

from dataclasses import asdict
from typing import Any, Literal, NotRequired, TypedDict, cast

from annotations.layouts.entry import Entry

OptionFields = dict[str, Any]
"""The fields of a `ReadOptions` that are set. `ReadOptions.from_json` checks them."""


class EntryFields(TypedDict):
    """The fields of an `Entry`."""

    path: str
    use: str
    subject: str
    trial: str
    name: str
    reader: str
    options: OptionFields
    tier: str
    overlap: str
    replaces_truth: bool
    facts: dict[str, Any]
    reason: str


def entry_fields(entry: Entry) -> EntryFields:
    return cast(EntryFields, asdict(entry))


class EarlierCorrection(TypedDict):
    """A correction's row as it was. With no options, there was none."""

    shape: str
    stream_name: str
    options: OptionFields
    stated: OptionFields
    example: str


class QuestionChoice(TypedDict):
    value: str
    label: str


class QuestionFields(TypedDict):
    """From `AmbiguityError.to_json`."""

    option: str
    flag: str
    question: str
    choices: list[QuestionChoice]


class SensorPreview(TypedDict):
    """From `annotations.signals.readers.preview`."""

    format: str
    shape: str
    columns: list[str]
    time_column: str
    time_unit: str
    partial: bool
    arrays: list[dict[str, Any]]
    streams: list[dict[str, Any]]
    """Each `ReadStream.to_json`, with a `plot`. Only the page reads them."""
    warnings: list[str]
    notes: list[str]


class LabelPreview(TypedDict):
    """From `annotations.layouts.previews.describe_labels`."""

    format: str
    seconds: NotRequired[dict[str, dict[str, float]]]
    """By recording and activity."""
    labels: int
    markers: int
    clock: bool
    tiers: list[str]
    recordings: int
    activities: list[list[str | int]]
    """Each a name and its count."""
    bands: list[list[float | str]]
    """Each a start and an end in seconds, and a name."""


PreviewFields = SensorPreview | LabelPreview


class UploadArguments(TypedDict):
    """Of the jobs that read and store an upload."""

    upload: int
    then_store: NotRequired[bool]
    """Whether to store the files with no review."""
    items: NotRequired[list[int]]
    """The corrected items, if only those are to be read again."""
    plan: NotRequired[Literal["again", "proposed"]]
    """Plan the files anew: by the upload's recipe, or by one that is proposed."""
    confirmed: NotRequired[bool]
    """Whether to store a layout that is in doubt."""
