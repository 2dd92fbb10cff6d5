"""A stream's health: gaps, missing values, clipping, flat channels, and rate against nominal."""

from collections import defaultdict
from typing import Any

from annotations.core.time import US_PER_S
from annotations.signals.channels import Quantity
from annotations.signals.naming import VECTORS
from annotations.signals.store import Store
from annotations.signals.summary import ChannelSummary

RATE_TOLERANCE = 0.02
_UNEVEN_JITTER = 0.25
_MARKS_FOR_NO_VALUE = (-999.0, -9999.0, -99999.0, 9999.0, 99999.0)
_MOVING = (*VECTORS, Quantity.SOUND)


def health(store: Store) -> dict[str, Any]:
    """Return JSON. `problems` holds a sentence for each thing that deserves a look."""
    timing, count = store.timing, len(store.samples)
    measured = list(zip(store.channels, store.summary, strict=True))
    reaches: dict[str, float] = defaultdict(float)
    for channel, seen in measured:
        reaches[channel.quantity] = max(reaches[channel.quantity], seen.reach)
    report: dict[str, Any] = {
        "rate_hz": timing.rate_hz,
        "nominal_rate_hz": store.nominal_rate_hz,
        "jitter_s": timing.jitter_us / US_PER_S,
        "repeated_stamps": timing.repeats,
        "gaps": timing.gap_count,
        "gap_total_s": timing.gap_total_us / US_PER_S,
        "longest_gaps_s": [
            [start / US_PER_S, end / US_PER_S]
            for start, end in sorted(timing.gaps_us, key=lambda gap: gap[0] - gap[1])[:10]
        ],
        "missing": {channel.name: seen.missing for channel, seen in measured if seen.missing},
        "flat": [channel.name for channel, seen in measured if count > 9 and seen.low == seen.high],
        "clipping": {
            channel.name: seen.at_limits
            for channel, seen in measured
            if channel.quantity in _MOVING and _is_clipped(seen, reaches[channel.quantity])
        },
    }
    return report | {"problems": timing_problems(store) + _value_problems(store, report)}


def _is_clipped(seen: ChannelSummary, sensor_reach: float) -> bool:
    """An axis at rest flickers between a few steps, far below what the other axes reach."""
    return seen.low != seen.high and seen.at_limits >= 3 and seen.reach >= 0.1 * sensor_reach


def timing_problems(store: Store) -> list[str]:
    timing, nominal = store.timing, store.nominal_rate_hz
    problems = []
    if timing.gap_count:
        start, end = max(timing.gaps_us, key=lambda gap: gap[1] - gap[0])
        where = f"{(end - start) / US_PER_S:,.3f} s at {start / US_PER_S:,.3f} s"
        problems.append(
            f"There is a gap of {where}."
            if timing.gap_count == 1
            else f"{timing.gap_count:,} gaps last {timing.gap_total_us / US_PER_S:,.3f} s in all. "
            f"The longest is {where}."
        )
    if timing.repeats:
        problems.append(f"Samples that repeat the previous timestamp: {timing.repeats:,}.")
    if timing.jitter_us > _UNEVEN_JITTER * store.samples.period_us:
        problems.append(
            f"Samples are unevenly spaced: a step is {store.samples.period_us / 1000:,.1f} ms "
            f"with a jitter of {timing.jitter_us / 1000:,.1f} ms."
        )
    if nominal and abs(timing.rate_hz / nominal - 1) > RATE_TOLERANCE:
        problems.append(
            f"The timestamps give {timing.rate_hz:.5g} Hz, not the stated {nominal:.5g} Hz. "
            "The measured rate is used."
        )
    return problems


def _value_problems(store: Store, report: dict[str, Any]) -> list[str]:
    # A button or a status that never changes is as it should be.
    sensors = {channel.name for channel in store.channels if channel.quantity in _MOVING}
    findings = (
        ("Missing values", [f"{name} ({count:,})" for name, count in report["missing"].items()]),
        ("Clipped samples", [f"{name} ({count:,})" for name, count in report["clipping"].items()]),
        ("Flat channels", [name for name in report["flat"] if name in sensors]),
    )
    marks = {
        limit
        for seen in store.summary
        for limit in (seen.low, seen.high)
        if limit in _MARKS_FOR_NO_VALUE
    }
    return [
        f"If {mark:g} stands for no value, say so with --missing={mark:g}."
        for mark in sorted(marks)
    ] + [
        f"{what}: {', '.join(names[:8])}{f' and {len(names) - 8} more' if names[8:] else ''}."
        for what, names in findings
        if names
    ]
