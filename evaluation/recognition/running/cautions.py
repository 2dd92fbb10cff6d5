"""What would make a score mislead, though the experiment can run."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from annotations.signals.recording import Recording
from annotations.trial_selection import listing
from evaluation.recognition.running.protocols import Fold
from evaluation.recognition.sensors import Sensor, find_sensors

_UNLIKE_RATES = 1.9
"""Just under twice, since a measured rate is never quite the nominal one."""


def shared_samples(
    folds: Sequence[Fold], recordings: Mapping[int, Recording], digests: Sequence[Mapping[str, str]]
) -> list[str]:
    """Warn of test trials that have a copy among their fold's training trials.

    `digests` has the hash of each stream's samples, by the trial's position and the stream's name.
    """
    holders: defaultdict[str, set[int]] = defaultdict(set)
    for at, recording in recordings.items():
        for stream in recording.streams:
            if digest := digests[at].get(stream.name):
                holders[digest].add(at)
    copies = {frozenset(trials) for trials in holders.values() if len(trials) > 1}
    leaking = {
        trials
        for fold in folds
        for trials in copies
        if not trials.isdisjoint(fold.test) and (trials & set(fold.train)) - set(fold.test)
    }
    if not leaking:
        return []
    named = sorted(" = ".join(sorted(recordings[at].name for at in each)) for each in leaking)
    return [
        f"A fold trains and tests on the same samples, so the scores are too good: "
        f"{listing(named)}. Leave the copies out."
    ]


def unlike_sensors(recordings: Sequence[Recording], rate_hz: float) -> list[str]:
    """Warn of trials that lack a sensor, or have it in another unit or at another rate.

    `rate_hz` is the rate to which faster sensors are lowered, or 0.
    """
    wearers: defaultdict[str, dict[str, Sensor]] = defaultdict(dict)
    for recording in recordings:
        for sensor in find_sensors(recording):
            wearers[sensor.key][recording.name] = sensor
    concerned: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for key, sensors in sorted(wearers.items()):
        for difference in _differences(sensors, [each.name for each in recordings], rate_hz):
            concerned[difference].append(key)
    return [
        f"The trials have unlike sensors, and one score pools them. "
        f"{listing(keys)} {'is' if len(keys) == 1 else 'are'} {how}. {way_out}"
        for (how, way_out), keys in concerned.items()
    ]


def _differences(
    sensors: Mapping[str, Sensor], trials: Sequence[str], rate_hz: float
) -> Iterator[tuple[str, str]]:
    if lacking := [name for name in trials if name not in sensors]:
        where = f"missing from {listing(lacking)}"
        if len(sensors) < len(lacking):
            where = f"only in {listing(sensors)}"
        yield where, "Choose the sensors that all have, or mend the placements."
    units: defaultdict[str, list[str]] = defaultdict(list)
    for name, sensor in sensors.items():
        units[sensor.stream.channels[sensor.columns[0]].standard_unit or "no unit"].append(name)
    if len(units) > 1:
        where = " but ".join(f"in {unit} in {listing(names)}" for unit, names in units.items())
        yield where, "Give each stream its unit, or run those trials apart."
    rates = {
        name: min(sensor.rate_hz, rate_hz) if rate_hz else sensor.rate_hz
        for name, sensor in sensors.items()
        if not sensor.is_sound
    }
    if rates and max(rates.values()) >= _UNLIKE_RATES * min(rates.values()):
        ends = (extreme(rates, key=rates.__getitem__) for extreme in (min, max))
        where = " but ".join(f"at {rates[name]:.3g} Hz in {name}" for name in ends)
        yield where, "Set sample_rate_hz to the lower rate, or run those trials apart."
