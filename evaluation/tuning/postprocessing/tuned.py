"""`harweb.tune` and `harweb.apply_tuning`."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from annotations.core.options import ReadOptions
from annotations.core.time import US_PER_S, to_us
from annotations.labels.track import Track
from evaluation.predictions.files import PredictionOptions
from evaluation.scoring import Score
from evaluation.scoring.classes import class_name
from evaluation.tuning.postprocessing.goals import Goal
from evaluation.tuning.postprocessing.inputs import InputReader, is_path, is_table
from evaluation.tuning.postprocessing.pipeline import apply
from evaluation.tuning.postprocessing.settings import Settings
from evaluation.tuning.postprocessing.summary import summary_text
from evaluation.tuning.postprocessing.validation import Tuner
from harweb.errors import InputError

Rows = list[tuple[float, float, str]]
Classes = Sequence[str | None] | Mapping[Any, str | None]


@dataclass(frozen=True, eq=False, repr=False)
class Tuned:
    """What `tune` returns. Print it, `apply` it to new predictions, or `save` its settings.

    >>> truths = {f"s{n}/walk": [(0, 20, "walk")] for n in range(3)}
    >>> tuned = tune(truths, {name: [(0, 9, "walk"), (10, 20, "walk")] for name in truths})
    >>> tuned.helps, tuned.apply([(2, 5, "walk"), (5.5, 9, "walk")])
    (True, [(2.0, 9.0, 'walk')])
    """

    before: Score
    after: Score
    """Each subject under settings that were chosen without their labels."""
    predictions: dict[str, Rows]
    """The rows of (start, end, label) that `after` scores, by trial."""
    settings: dict[str, Any]
    """For new recordings, as plain JSON. They are chosen on all subjects."""
    helps: bool
    verdict: str
    warnings: tuple[str, ...]
    _reader: InputReader = field(default_factory=InputReader)

    def apply(self, predictions: Any) -> Any:
        """Return one prediction's post-processed rows, or those of each in a dict by trial."""
        reader = replace(self._reader, duration=None, warnings=[])
        return _applied(Settings.from_json(self.settings), predictions, reader)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the settings as JSON, for `apply_tuning`."""
        Path(path).write_text(json.dumps(self.settings, indent=2) + "\n", encoding="utf-8")

    def to_dict(self) -> dict[str, Any]:
        """Return both scores, the settings and the verdict as plain JSON."""
        scores = {"before": self.before.to_dict(), "after": self.after.to_dict()}
        said = {"helps": self.helps, "verdict": self.verdict, "warnings": list(self.warnings)}
        return {**scores, "settings": self.settings, **said}

    def __repr__(self) -> str:
        settings = Settings.from_json(self.settings)
        return summary_text(self.before, self.after, settings, self.verdict)


def tune(
    truths: Any,
    predictions: Any,
    goal: str = "balanced",
    *,
    folds: int | None = None,
    costs: Mapping[str, float] | None = None,
    activity: str = "",
    false_alarms_per_hour: float | None = None,
    rate: float | None = None,
    window_s: float | None = None,
    classes: Classes = (),
    null: Any = (),
    duration: float | None = None,
) -> Tuned:
    """Find the post-processing that best serves a goal, and score it on unseen subjects.

    Args:
        truths: each trial's labels, in a form that `score` takes, by "subject/trial".
        predictions: by the same names, each as intervals; a table with `time` and a column for
            each class's probability; an array of labels or of probabilities, in shape (frames,)
            or (frames, classes); or a file. Or give the paths of two folders in place of dicts.
        goal: "balanced", "serious", "timing", "events", "costs" or "catch".
        folds: into how many groups to split the subjects.
        costs: for "costs", what a second of each kind of error costs, as {"deletion": 5}.
        activity, false_alarms_per_hour: for "catch".
        rate, window_s: frames a second where there are no times, and the window of each frame.
        classes: the name of each class number, or a dict that renames classes.
        null: a label, or several, that mean NULL.
        duration: of each trial, in seconds. By default it ends with the latest label.

    >>> truths = {f"s{n}/walk": [(0, 20, "walk")] for n in range(3)}
    >>> tuned = tune(truths, {name: [(0, 9, "walk"), (10, 20, "walk")] for name in truths})
    >>> tuned.before.accuracy, tuned.after.accuracy
    (0.95, 1.0)
    """
    reader = replace(_reader(rate, window_s, classes, null), duration=duration)
    aim = Goal(goal, costs or {}, activity, false_alarms_per_hour)
    return tune_with(reader, truths, predictions, aim, folds)


def tune_with(
    reader: InputReader, truths: Any, predictions: Any, goal: Goal, folds: int | None
) -> Tuned:
    tuner = Tuner(reader.trials(truths, predictions))
    choice = tuner.choose(goal, folds)
    tracks = tuner.tracks(choice.held_out)
    return Tuned(
        tuner.before,
        tuner.score(tracks),
        {trial.name: _rows(track) for trial, track in zip(tuner.trials, tracks, strict=True)},
        choice.settings.to_json(),
        choice.helps,
        choice.verdict,
        tuple(reader.warnings),
        reader,
    )


def apply_tuning(
    settings: Any,
    predictions: Any,
    *,
    rate: float | None = None,
    window_s: float | None = None,
    classes: Classes = (),
    null: Any = (),
) -> Any:
    """Post-process one prediction, or each in a dict by trial, into rows of (start, end, label).

    `settings` are those of a tuning, or the path of the file that holds them. The other
    arguments are as for `tune`.

    >>> apply_tuning({"version": 1, "gap_s": 2}, [(0, 4, "walk"), (5, 9, "walk")])
    [(0.0, 9.0, 'walk')]
    """
    if is_path(settings):
        try:
            settings = json.loads(Path(settings).read_bytes())
        except ValueError:
            raise InputError("This is not JSON that tuning saved.", file=str(settings)) from None
    reader = _reader(rate, window_s, classes, null)
    return _applied(Settings.from_json(settings), predictions, reader)


def _reader(rate: float | None, window_s: float | None, classes: Classes, null: Any) -> InputReader:
    reading = PredictionOptions(ReadOptions(rate_hz=rate), to_us(window_s) if window_s else None)
    named = classes if isinstance(classes, Mapping) else dict(enumerate(classes))
    nulls = null if isinstance(null, Iterable) and not isinstance(null, str) else [null]
    renaming = {class_name(name): class_name(target) for name, target in named.items()}
    return InputReader(reading, [class_name(name) for name in nulls], renaming)


def _applied(settings: Settings, predictions: Any, reader: InputReader) -> Any:
    def rows(given: Any, name: str) -> Rows:
        return _rows(apply(settings, reader.output(reader.prediction(given, name))))

    if isinstance(predictions, Mapping) and not is_table(predictions):
        return {name: rows(each, str(name)) for name, each in predictions.items()}
    return rows(predictions, "prediction")


def _rows(track: Track) -> Rows:
    return [(start / US_PER_S, end / US_PER_S, name) for start, end, name in track.rows()]
