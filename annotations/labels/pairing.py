"""Join the rows of a log, in which an activity's start and its stop are separate events."""

from collections.abc import Iterable, Iterator

from annotations.labels.label import Label
from annotations.labels.times import seconds_text

START, STOP, POINT, STATE = "START", "STOP", "POINT", "STATE"
_MOST_WARNINGS = 10


def pair_events(events: Iterable[tuple[Label, str]], warnings: list[str]) -> Iterator[Label]:
    """Join each START to its STOP. A STATE is whichever of the two is due."""
    running: dict[tuple[str, str, str], Label] = {}
    unpaired = []
    for event, status in events:
        key = (event.trial, event.tier, event.name.casefold())
        if status == POINT:
            yield event
        elif key in running and status != START:
            yield running.pop(key)._replace(end_us=event.start_us)
        elif key in running or status == STOP:
            unpaired.append(event)
        else:
            running[key] = event
    for event in [*unpaired, *running.values()][:_MOST_WARNINGS]:
        warnings.append(
            f"{event.name!r} at {seconds_text(event.start_us)} s lacks its start or its stop, "
            "and was left out."
        )
