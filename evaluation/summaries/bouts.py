"""The bouts of many trials as one table, cut where hours or days end."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from evaluation.summaries.clock import DAY_US, HOUR_US, periods_of
from evaluation.summaries.diary import Diary, State

if TYPE_CHECKING:
    import polars as pl

_COLUMNS = {
    **dict.fromkeys(("trial", "state", "start_us", "end_us", "bout_us", "wall_us"), int),
    **dict.fromkeys(("dated", "repeated"), bool),
    "confidence": float,
}


@dataclass(frozen=True)
class Bouts:
    diaries: Sequence[Diary]

    @cached_property
    def states(self) -> list[State]:
        found = {state for diary in self.diaries for state in diary.states}
        return sorted(found, key=lambda state: state.order)

    def pieces(self, period_us: int | None = None) -> "pl.DataFrame":
        """Return a row for each part of a bout that lies in one period of its trial's clock.

        `trial` and `state` are positions. `bout_us` is the whole bout's length on its first
        piece, and null on the others. `day` and `hour` are null where there is no date.
        """
        import polars as pl

        position = {state: at for at, state in enumerate(self.states)}
        parts = [_pieces(at, diary, position, period_us) for at, diary in enumerate(self.diaries)]
        columns: dict[str, ArrayLike] = {
            name: np.concatenate([part[name] for part in parts]) if parts else []
            for name in _COLUMNS
        }
        wall_us, dated = pl.col("wall_us"), pl.when("dated")
        return pl.DataFrame(columns, schema=_COLUMNS).with_columns(
            pl.col("bout_us").replace(0, None),
            pl.col("confidence").fill_nan(None),
            day=dated.then(wall_us // DAY_US),
            hour=dated.then(wall_us % DAY_US // HOUR_US),
        )


def _pieces(
    at: int, diary: Diary, position: dict[State, int], period_us: int | None
) -> dict[str, np.ndarray]:
    periods = periods_of(diary.trial, period_us)
    edges = np.union1d(diary.edges_us, periods.starts_us)
    starts = edges[:-1]
    bout = np.searchsorted(diary.edges_us, starts, side="right") - 1
    period = np.searchsorted(periods.starts_us, starts, side="right") - 1
    return {
        "trial": np.full(len(starts), at),
        "state": np.array([position[state] for state in diary.states])[diary.codes[bout]],
        "start_us": starts,
        "end_us": edges[1:],
        "bout_us": np.diff(diary.edges_us)[bout] * (starts == diary.edges_us[bout]),
        "wall_us": starts + periods.to_wall_us[period],
        "dated": np.full(len(starts), diary.trial.started_at is not None),
        "repeated": periods.repeated[period],
        "confidence": diary.confidence[bout],
    }
