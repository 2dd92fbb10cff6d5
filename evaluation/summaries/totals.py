"""Time, share, bouts and bout lengths of each activity, in groups of trials or of time."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from annotations.core.time import US_PER_S
from evaluation.summaries.bouts import Bouts
from evaluation.summaries.clock import DAY_US, HOUR_US, date_of
from evaluation.summaries.diary import State, TrialFacts

if TYPE_CHECKING:
    import polars as pl

GROUPINGS = ("trial", "subject", "day", "hour")
ATTRIBUTE = "attribute:"
"""Followed by its name, this groups by one of the subjects' attributes."""

_PERIODS_US = {"day": DAY_US, "hour": HOUR_US}
_TIME_KEYS = {"day": ["day"], "hour": ["day", "hour"]}

Keys = dict[str, str | int | None]


class Moment(NamedTuple):
    trial_id: int
    start_us: int
    end_us: int


class Total(NamedTuple):
    state: State
    time_us: int
    share: float
    """Of all of its group's time."""
    bouts: int
    """Those that begin in the group. Their lengths are whole."""
    mean_bout_us: float | None
    median_bout_us: float | None
    longest_bout_us: int | None
    confidence: float | None
    longest: Moment
    """Its longest stretch within the group."""


@dataclass(frozen=True)
class Group:
    keys: Keys
    totals: list[Total]

    @property
    def title(self) -> str:
        keys = self.keys
        if "attribute" in keys:
            return f"{keys['attribute']}: {keys['value'] or 'not given'}"
        if "day" not in keys:
            return str(keys.get("trial", keys["subject"]))
        hour = "" if keys.get("hour") is None else f" {keys['hour']:02}:00"
        return f"{keys['subject']}, {keys['day'] or 'no date'}{hour}"

    def to_json(self) -> list[dict[str, Any]]:
        return [
            self.keys
            | {
                "activity": total.state.name,
                "kind": total.state.kind.value,
                "seconds": total.time_us / US_PER_S,
                "share": total.share,
                "bouts": total.bouts,
                "mean_bout_s": seconds(total.mean_bout_us),
                "median_bout_s": seconds(total.median_bout_us),
                "longest_bout_s": seconds(total.longest_bout_us),
                "confidence": total.confidence,
            }
            for total in self.totals
        ]


def seconds(time_us: float | None) -> float | None:
    return None if time_us is None else round(time_us) / US_PER_S


def summarise(bouts: Bouts, by: str) -> list[Group]:
    """Groups come in the order of their first trials, and then of time."""
    import polars as pl

    trials = [diary.trial for diary in bouts.diaries]
    own_keys = [tuple(_keys_of(trial, by).items()) for trial in trials]
    distinct = list(dict.fromkeys(own_keys))
    position = {keys: at for at, keys in enumerate(distinct)}
    pieces = bouts.pieces(_PERIODS_US.get(by))
    owners = pl.Series("owner", [position[keys] for keys in own_keys], pl.Int64)
    columns = ["owner", *_TIME_KEYS.get(by, ())]
    groups: dict[tuple[Any, ...], Group] = {}
    for row in _totals(pieces.with_columns(owners.gather(pieces["trial"])), columns):
        if (place := tuple(row[name] for name in columns)) not in groups:
            keys: Keys = dict(distinct[row["owner"]]) | {name: row[name] for name in columns[1:]}
            if row.get("day") is not None:
                keys["day"] = date_of(row["day"]).isoformat()
            groups[place] = Group(keys, [])
        longest = Moment(trials[row["trial"]].id, row["start_us"], row["end_us"])
        measures = (row[name] for name in Total._fields[1:-1])
        groups[place].totals.append(Total._make([bouts.states[row["state"]], *measures, longest]))
    return list(groups.values())


def _keys_of(trial: TrialFacts, by: str) -> Keys:
    if by.startswith(ATTRIBUTE):
        name = by.removeprefix(ATTRIBUTE)
        return {"attribute": name, "value": str(trial.attributes.get(name, "")) or None}
    if by == "trial":
        return {"subject": trial.subject, "trial": trial.name}
    return {"subject": trial.subject}


def _totals(pieces: "pl.DataFrame", keys: list[str]) -> list[dict[str, Any]]:
    import polars as pl

    length, bout, confidence = pl.col("length"), pl.col("bout_us"), pl.col("confidence")
    rated_us = (length * confidence.is_not_null()).sum()
    return (
        pieces.with_columns(length=pl.col("end_us") - pl.col("start_us"))
        .group_by(*keys, "state")
        .agg(
            pl.col("trial", "start_us", "end_us").get(length.arg_max()),
            time_us=length.sum(),
            bouts=bout.count(),
            mean_bout_us=bout.mean(),
            median_bout_us=bout.median(),
            longest_bout_us=bout.max(),
            confidence=((confidence * length).sum() / rated_us).fill_nan(None).round(4),
        )
        .with_columns(share=pl.col("time_us") / pl.col("time_us").sum().over(keys))
        .sort(*keys, "state", nulls_last=True)
        .to_dicts()
    )
