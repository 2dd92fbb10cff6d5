"""From a trial's tables to the classifiers' inputs at any times, a batch at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from evaluation.recognition.features.columns import Column, Floats, Numbers
from evaluation.recognition.method import Features
from evaluation.recognition.methods.ensemble.axis_flips import AxisFlips, signs
from evaluation.recognition.methods.ensemble.context import REACH_S, add_context, context_sources
from evaluation.recognition.methods.ensemble.imputation import Imputer
from evaluation.recognition.methods.ensemble.resolution import Resolution
from evaluation.recognition.methods.ensemble.short_windows import ShortWindows
from evaluation.recognition.methods.ensemble.table import USUAL_STEP_S
from evaluation.recognition.windowing import align_columns, window_centres

_BATCH_STEPS = 2000


def step_of(features: Features) -> float:
    """The time between the rows of the feature table."""
    return spacing_s(features.arrays["centres_us"], features.duration_us)


def spacing_s(centres_us: NDArray[np.int64], duration_us: int) -> float:
    step_us = centres_us[1] - centres_us[0] if len(centres_us) > 1 else duration_us
    return max(int(step_us), 1) / US_PER_S


def step_times(features: Features, resolution: Resolution | None) -> NDArray[np.int64]:
    """The moments that are classified: the table's own, unless the events ask for more."""
    if resolution and resolution.step_s < USUAL_STEP_S:
        return window_centres(features.duration_us, resolution.step_s)
    return np.array(features.arrays["centres_us"])


def nearest(sorted_us: NDArray[np.int64], times_us: NDArray[np.int64]) -> Numbers:
    return np.searchsorted((sorted_us[1:] + sorted_us[:-1]) / 2, times_us)


def read_rows(
    features: Features, rows: slice | Numbers, columns: Sequence[Column], table: str = "values"
) -> NDArray[np.float32]:
    wanted = [str(column) for column in columns]
    return align_columns(features.arrays[table][rows], features.arrays["columns"].tolist(), wanted)


@dataclass(frozen=True, eq=False)
class Inputs:
    """The table's features, then their context, then any short windows."""

    columns: tuple[Column, ...]
    imputer: Imputer
    short_windows: ShortWindows | None

    @property
    def sources(self) -> list[Column]:
        """For each input, the feature that it comes from."""
        tabled = [self.columns[at] for at in context_sources(self.columns)]
        return [*tabled, *(self.short_windows.sources if self.short_windows else ())]

    def batches(
        self, features: Features, flips: AxisFlips, times_us: NDArray[np.int64]
    ) -> Iterator[tuple[slice, Floats, NDArray[np.bool_]]]:
        """Yield some of the sorted times, the inputs for them, and which of them have any data."""
        rows, first = nearest(features.arrays["centres_us"], times_us), 0
        while first < len(rows):
            stop = min(int(np.searchsorted(rows, rows[first] + _BATCH_STEPS)), first + _BATCH_STEPS)
            part = slice(first, first := stop)
            inputs, present = self._from_table(features, flips, times_us[part], rows[part])
            if self.short_windows:
                course = self.short_windows.describe(features, flips, times_us[part])
                inputs = np.hstack([inputs, course])
            yield part, inputs, present

    def _from_table(
        self, features: Features, flips: AxisFlips, times_us: NDArray[np.int64], rows: Numbers
    ) -> tuple[Floats, NDArray[np.bool_]]:
        step_s = step_of(features)
        margin = math.ceil(REACH_S / step_s) + 2
        around = slice(max(rows[0] - margin, 0), rows[-1] + margin + 1)
        values = read_rows(features, around, self.columns)
        present = np.asarray(np.isfinite(values).any(axis=1))
        # Context skips the rows that have no data at all.
        used = present if present.any() else ~present
        imputed = self.imputer.apply(values[used] * signs(self.columns, flips))
        widened = add_context(imputed, self.columns, step_s)
        places = np.interp(
            times_us, features.arrays["centres_us"][around][used], range(len(widened))
        )
        return _between_rows(widened, places), present[rows - around.start]


def _between_rows(table: Floats, places: Floats) -> Floats:
    """Interpolate linearly."""
    before = places.astype(np.intp)
    rows, shares = table[before], (places - before).astype(np.float32)
    if shares.any():
        rises = np.diff(table, axis=0, append=table[-1:])[before]
        rises *= shares[:, None]
        rows += rises
    return rows
