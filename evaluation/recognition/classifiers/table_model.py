"""Learn and apply one of the classifiers on trials that may have different columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.features.standardiser import Standardiser
from evaluation.recognition.method import Example, Training
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import Settings
from evaluation.recognition.window_method import UNUSED, Scores, WindowClasses
from evaluation.recognition.windowing import align_columns

if TYPE_CHECKING:
    from evaluation.recognition.classifiers.catalogue import Classifier

_BATCH_ROWS = 20_000


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """One row for each window of a trial. A column is named "channel: statistic"."""

    centres_us: NDArray[np.int64]
    values: NDArray[np.float32]
    columns: Sequence[str]

    def with_data(self) -> Self:
        kept = np.isfinite(self.values).any(axis=1)
        return type(self)(self.centres_us[kept], self.values[kept], self.columns)


@dataclass(frozen=True, eq=False)
class TableModel:
    columns: list[str]
    scale: Standardiser
    classes: WindowClasses
    classifier: "Classifier | None"
    """None where training held one class only."""

    @classmethod
    def fit(
        cls,
        examples: Sequence[Example],
        tables: Sequence[FeatureTable],
        settings: Settings,
        training: Training,
        log: Log,
    ) -> Self:
        from evaluation.recognition.classifiers.catalogue import CLASSIFIERS, TrainingRows

        trials = list(zip(examples, (table.with_data() for table in tables), strict=True))
        classes, window_classes = WindowClasses.of(
            [(example.truth, table.centres_us) for example, table in trials],
            settings["window_s"],
            log,
        )
        columns = sorted({str(column) for table in tables for column in table.columns})
        rows = np.concatenate([align_columns(t.values, t.columns, columns) for _, t in trials])
        adapting = [example.features.subject == training.adapt_to for example in examples]
        own = np.repeat(adapting, [len(one) for one in window_classes])
        targets = np.concatenate(window_classes)
        used = targets != UNUSED
        scale = Standardiser.of(rows[used])
        if len(classes.codes) == 1:
            return cls(columns, scale, classes, None)
        data = TrainingRows(
            scale.scaled(rows[used]), targets[used], own[used], settings, training.seed
        )
        with log.timing("classifier"):
            return cls(columns, scale, classes, CLASSIFIERS[settings["classifier"]](data))

    def scores(self, table: FeatureTable, duration_us: int, log: Log) -> Scores:
        rows = align_columns(table.values, table.columns, self.columns)
        values = np.full((len(rows), len(self.classes.codes)), np.nan)
        with_data = np.flatnonzero(np.isfinite(rows).any(axis=1))
        with log.timing("classifier"):
            for first in range(0, len(with_data), _BATCH_ROWS):
                batch = with_data[first : first + _BATCH_ROWS]
                scaled = self.scale.scaled(rows[batch])
                values[batch] = self.classifier.probabilities(scaled) if self.classifier else 1.0
        return Scores(self.classes, table.centres_us, values, duration_us)

    def importances(self) -> dict[str, float]:
        """Return each column's share of the classifier's own measure of importance."""
        weights = self.classifier.importances if self.classifier else np.zeros(len(self.columns))
        return dict(zip(self.columns, (weights / (weights.sum() or 1.0)).tolist(), strict=True))
