"""Before beside after, and settings, in words that pages and the command share."""

from typing import NamedTuple

from evaluation.reports.grid import Unit, show
from evaluation.scoring import Score
from evaluation.scoring.events import EventCounts
from evaluation.scoring.terms import ERROR_PARTS
from evaluation.tuning.postprocessing.settings import LABELS, REMEDIES, Settings


class Change(NamedTuple):
    title: str
    before: str
    after: str
    trend: str
    """Is "better", "worse", or empty where the two read alike."""
    part: str = ""


def changes(before: Score, after: Score) -> list[Change]:
    """Return the headline measures, the events, and then each kind of error."""

    def change(title: str, values: list, unit: Unit, sign: int, part: str = "") -> Change:
        old, new = (show(value, unit) for value in values)
        is_better = sign * ((values[1] or 0) - (values[0] or 0)) > 0
        return Change(title, old, new, "" if old == new else ["worse", "better"][is_better], part)

    both = before, after
    events = [EventCounts(each).of(each.activities) for each in both]
    true = events[0]["truth_events"]["total"]
    counts = [each["predicted_events"]["total"] for each in events]
    nearer = 1 if (abs(counts[1] - true) < abs(counts[0] - true)) == (counts[1] > counts[0]) else -1
    correct = [each["truth_events"]["correct"] for each in events]
    return [
        change("Macro F1", [each.macro_f1 for each in both], "ratio", 1),
        change("Serious error level", [each.serious_error_level for each in both], "share", -1),
        change("Accuracy", [each.accuracy for each in both], "share", 1),
        change(f"Events predicted ({true:,} true)", counts, "count", nearer),
        change("Events correct", correct, "count", 1),
        *(
            change(part.capitalize(), [each.share([part]) for each in both], "share", -1, part)
            for part in ERROR_PARTS
        ),
    ]


def described(settings: Settings) -> list[str]:
    """Return a line for each remedy in use."""
    lines = [] if settings.source == LABELS else ["Decode the probabilities"]
    for remedy, about in REMEDIES.items():
        unit = " s" * remedy.endswith("_s")
        values = [
            f"{value:g}{unit}" + f" for {activity}" * bool(activity)
            for (name, activity), value in sorted(settings.values.items())
            if name == remedy and (value or settings.get(remedy))
        ]
        lines += [f"{about.title}: {', '.join(values)}"] * bool(values)
    return lines


def summary_text(before: Score, after: Score, settings: Settings, verdict: str) -> str:
    rows = [("", "Before", "After"), *(each[:3] for each in changes(before, after))]
    width = max(len(title) for title, _, _ in rows)
    table = [f"{title:<{width}}  {old:>8}  {new:>8}" for title, old, new in rows]
    chosen = [f"  {line}" for line in described(settings) or ["Leave the prediction as it is"]]
    return "\n".join([verdict, "", *table, "", "For new recordings:", *chosen])
