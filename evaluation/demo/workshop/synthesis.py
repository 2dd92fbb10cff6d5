"""Signals for one stretch of a simulated trial."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evaluation.demo.workshop.activities import Loudness, Motion, Sound

SOUND_RATE_HZ = 2000
MOTION_RATE_HZ = 100

_WRIST_TO_ARM_M = 0.3
_RING_CYCLES = 0.12
_ARM_SWING = 0.4

Floats = NDArray[np.float64]


def drift(rng: Generator, steps: int, seconds: float = 2.0) -> Floats:
    """Return a slow random curve, about as large as a standard normal, at the motion rate."""
    knots = rng.standard_normal(int(steps / MOTION_RATE_HZ / seconds) + 2)
    return np.interp(np.arange(steps) / MOTION_RATE_HZ / seconds, np.arange(len(knots)), knots)


def cycles(rng: Generator, motion: Motion, steps: int) -> Floats:
    """Return how many cycles the hand has made by each step, at a pace that wanders."""
    return np.cumsum(motion.cycle_hz * np.exp(0.12 * drift(rng, steps))) / MOTION_RATE_HZ


def coloured_noise(
    rng: Generator, samples: int, resonances_hz: tuple[float, ...], width_hz: float
) -> Floats:
    # A power of two, since an FFT of an arbitrary length can be many times slower.
    padded = 1 << samples.bit_length()
    frequencies = np.fft.rfftfreq(padded, 1 / SOUND_RATE_HZ)
    shape = 0.05 + sum(1 / (1 + ((frequencies - peak) / width_hz) ** 2) for peak in resonances_hz)
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(padded)) * shape)[:samples]
    return noise / noise.std()


def heard(rng: Generator, sound: Sound, phase: Floats, effort: Floats) -> Floats:
    """Return (samples, 2) at the wrist and the arm. Pressure falls as one over the distance."""
    envelope = {
        Loudness.STRIKES: 3 * np.exp(-(phase % 1) / _RING_CYCLES),
        Loudness.STROKES: 0.15 + 1.3 * np.abs(np.sin(2 * np.pi * phase)),
        Loudness.STEADY: np.ones(len(phase)),
    }[sound.loudness]
    envelope = envelope * effort * np.exp(0.3 * drift(rng, len(phase)))
    distance_m = sound.distance_m * np.exp(0.3 * drift(rng, len(phase)))
    # The arm does not always point at the source.
    farther_m = _WRIST_TO_ARM_M * np.clip(0.6 + 0.3 * drift(rng, len(phase)), -0.2, 1)
    levels = np.column_stack([envelope, envelope * distance_m / (distance_m + farther_m)])
    levels = sound.level * levels.repeat(SOUND_RATE_HZ // MOTION_RATE_HZ, axis=0)
    return levels * coloured_noise(rng, len(levels), sound.resonances_hz, sound.width_hz)[:, None]


def felt(rng: Generator, motion: Motion, phase: Floats, effort: Floats, *, strikes: bool) -> Floats:
    """Return (steps, 6) in g: the wrist's three axes and the upper arm's, gravity included."""
    steps, angle = len(phase), 2 * np.pi * phase
    pitch = np.radians(motion.pitch_deg + 6 * drift(rng, steps))
    roll = np.radians(motion.roll_deg + 8 * drift(rng, steps) + motion.turn_deg * np.sin(angle))
    wave = np.sin(angle[:, None] + [0, 0.9, 1.7]) + 0.25 * np.sin(2 * angle[:, None] + [1, 0, 2])
    if strikes:
        wave -= 3 * np.exp(-(phase % 1) / 0.03)[:, None]
    swing = wave * motion.swing_g * effort[:, None]
    tremor = motion.tremor_g * effort[:, None] * rng.standard_normal((steps, 6))
    wrist = _gravity(pitch, roll) + swing + tremor[:, :3]
    arm = _gravity(0.35 * pitch - 1, 0.3 * roll) + _ARM_SWING * (swing + tremor[:, 3:])
    return np.hstack([wrist, arm])


def _gravity(pitch: Floats, roll: Floats) -> Floats:
    level = np.cos(pitch)
    return np.column_stack([np.sin(pitch), level * np.sin(roll), level * np.cos(roll)])
