"""Trials of the simulated workshop. The same numbers always give the same trial."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator, default_rng

from annotations.core.time import US_PER_S, to_us
from annotations.labels.track import Track
from annotations.signals.channels import Channel, Kind, Quantity
from annotations.signals.recording import Recording, Samples, Stream
from evaluation.demo.workshop import activities, synthesis
from evaluation.demo.workshop.activities import ACTIVITIES, Loudness, Motion, Sound
from evaluation.demo.workshop.synthesis import MOTION_RATE_HZ, SOUND_RATE_HZ, Floats

TRIALS = tuple(
    (subject, trial)
    for subject, count in enumerate((3, 3, 4, 4, 6), start=1)
    for trial in range(1, count + 1)
)
"""The subject and trial numbers of the twenty labelled trials."""

UNLABELLED_TRIAL = (1, 4)

_SEED = 2006
_PLACEMENTS = ("wrist", "arm")
_SAMPLES_PER_STEP = SOUND_RATE_HZ // MOTION_RATE_HZ
_BETWEEN_TASKS_S = 6.4
_WITHIN_PAIR_S = 1.5
_LABEL_ERROR_S = 0.2
_BLEND_STEPS = 30
_ROOM_LEVEL = 0.002
_DISTANT_NOISES = 9

# How much, in units of `_varied`, subjects differ and one subject's events do.
_SUBJECT_SPREAD = 1.0
_EVENT_SPREAD = 0.9


@dataclass(frozen=True)
class _Stretch:
    activity: str | None
    steps: int
    motion: Motion
    sound: Sound | None


def trial_name(subject: int, trial: int) -> str:
    return f"simulated-{subject}/trial-{trial}"


def simulate(subject: int, trial: int) -> tuple[Recording, Track]:
    """Return a trial of about five minutes and its labels, which are a little off."""
    rng = default_rng([_SEED, subject, trial])
    stretches = list(_stretches(rng, subject))
    edges = np.cumsum([0, *(stretch.steps for stretch in stretches)])
    sound, motion = _room(rng, edges[-1]), np.empty((edges[-1], 6))
    rows = []
    for stretch, first, stop in zip(stretches, edges[:-1], edges[1:], strict=True):
        phase = synthesis.cycles(rng, stretch.motion, stretch.steps)
        effort = _effort(rng, stretch.steps)
        strikes = stretch.sound is not None and stretch.sound.loudness is Loudness.STRIKES
        motion[first:stop] = synthesis.felt(rng, stretch.motion, phase, effort, strikes=strikes)
        if first:
            _blend(motion[first:stop], motion[first - 1])
        if stretch.sound:
            _add(sound, first, synthesis.heard(rng, stretch.sound, phase, effort))
        if stretch.activity:
            errors_s = np.clip(rng.normal(0, _LABEL_ERROR_S, 2), -0.3, 0.3)
            start_s, end_s = (np.array([first, stop]) / MOTION_RATE_HZ + errors_s).round(2)
            rows.append((to_us(start_s), to_us(end_s), stretch.activity))

    duration_us = int(edges[-1]) * US_PER_S // MOTION_RATE_HZ
    motion += rng.normal(0, 0.008, motion.shape)
    name = trial_name(subject, trial)
    streams = tuple(_streams(np.clip(sound, -1, 1), motion))
    recording = Recording(name, name.partition("/")[0], duration_us, streams)
    return recording, Track.from_rows(rows, duration_us)


def _stretches(rng: Generator, subject: int) -> Iterator[_Stretch]:
    habits = default_rng([_SEED, subject])
    styles = {
        name: _varied(habits, activity.motion, activity.sound, _SUBJECT_SPREAD)
        for name, activity in ACTIVITIES.items()
    }
    for name in activities.SCRIPT:
        yield from _pause(rng, _BETWEEN_TASKS_S)
        for again in range(2 if name in activities.PAIRED else 1):
            if again:
                yield _Stretch(None, _steps(rng, _WITHIN_PAIR_S), *_handling(rng))
            style = _varied(rng, *styles[name], _EVENT_SPREAD)
            yield _Stretch(name, _steps(rng, ACTIVITIES[name].seconds), *style)
    yield from _pause(rng, _BETWEEN_TASKS_S)


def _pause(rng: Generator, seconds: float) -> Iterator[_Stretch]:
    """Walk or stand, then reach for the next tool."""
    motion = activities.WALKING if rng.random() < 0.6 else activities.RESTING
    motion, _ = _varied(rng, motion, activities.CLATTER, 2 * _EVENT_SPREAD)
    yield _Stretch(None, _steps(rng, 0.7 * seconds), motion, None)
    yield _Stretch(None, _steps(rng, 0.3 * seconds), *_handling(rng))


def _handling(rng: Generator) -> tuple[Motion, Sound | None]:
    motion, clatter = _varied(rng, activities.HANDLING, activities.CLATTER, 2 * _EVENT_SPREAD)
    return motion, clatter if rng.random() < 0.35 else None


def _steps(rng: Generator, seconds: float) -> int:
    return round(MOTION_RATE_HZ * seconds * np.exp(np.clip(rng.normal(0, 0.25), -0.6, 0.6)))


def _varied(rng: Generator, motion: Motion, sound: Sound, spread: float) -> tuple[Motion, Sound]:
    def scaled(value: float, by: float) -> float:
        return value * float(np.exp(rng.normal(0, by * spread)))

    x, y, z = (scaled(swing, 0.2) for swing in motion.swing_g)
    return replace(
        motion,
        cycle_hz=scaled(motion.cycle_hz, 0.12),
        swing_g=(x, y, z),
        tremor_g=scaled(motion.tremor_g, 0.2),
        pitch_deg=motion.pitch_deg + rng.normal(0, 7 * spread),
        roll_deg=motion.roll_deg + rng.normal(0, 9 * spread),
    ), replace(
        sound,
        level=scaled(sound.level, 0.35),
        distance_m=scaled(sound.distance_m, 0.2),
        resonances_hz=tuple(scaled(peak, 0.05) for peak in sound.resonances_hz),
    )


def _effort(rng: Generator, steps: int) -> Floats:
    """Work starts and ends gently, and a long spell of it often holds a breather."""
    places = np.arange(steps)
    effort = np.clip(np.minimum(places, steps - 1 - places) / 15, 0, 1)
    if steps > 8 * MOTION_RATE_HZ and rng.random() < 0.3:
        middle, reach = rng.uniform(0.3, 0.7) * steps, rng.uniform(0.5, 1.3) * MOTION_RATE_HZ
        effort[np.abs(places - middle) < reach] = 0
    return effort


def _blend(motion: Floats, previous: Floats) -> None:
    share = np.linspace(1, 0, _BLEND_STEPS)[:, None]
    motion[:_BLEND_STEPS] += share * (previous - motion[:_BLEND_STEPS])


def _room(rng: Generator, steps: int) -> Floats:
    """Hum and hiss, and far off other people's voices and machines, alike at both microphones."""
    samples = steps * _SAMPLES_PER_STEP
    hum = np.resize(synthesis.coloured_noise(rng, 20 * SOUND_RATE_HZ, (60,), 250), samples)
    sound = _ROOM_LEVEL * (hum[:, None] + 0.3 * rng.standard_normal((samples, 2)))
    sources = (activities.VOICE, ACTIVITIES["grind"].sound, ACTIVITIES["saw"].sound)
    for _ in range(_DISTANT_NOISES):
        motion, source = _varied(rng, activities.HANDLING, sources[rng.integers(3)], 3)
        source = replace(source, level=rng.uniform(0.004, 0.015), distance_m=rng.uniform(2.5, 8))
        length = _steps(rng, 6)
        phase = synthesis.cycles(rng, motion, length)
        noise = synthesis.heard(rng, source, phase, _effort(rng, length))
        _add(sound, int(rng.integers(steps - length)), noise)
    return sound


def _add(sound: Floats, first_step: int, more: Floats) -> None:
    sound[first_step * _SAMPLES_PER_STEP :][: len(more)] += more


def _streams(sound: Floats, motion: Floats) -> Iterator[Stream]:
    microphone = (Channel("sound", Quantity.SOUND, "1"),)
    axes = tuple(Channel(f"acc_{axis}", Quantity.ACCELERATION, axis, "g") for axis in "xyz")
    for place, placement in enumerate(_PLACEMENTS):
        heard = Samples(sound[:, [place]].astype(np.float32), SOUND_RATE_HZ)
        felt = Samples(motion[:, 3 * place : 3 * place + 3].astype(np.float32), MOTION_RATE_HZ)
        yield Stream(f"{placement}_acc", Kind.MOTION, placement, axes, felt)
        yield Stream(f"{placement}_mic", Kind.AUDIO, placement, microphone, heard)
