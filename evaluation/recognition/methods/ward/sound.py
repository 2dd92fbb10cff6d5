"""A microphone as 100 ms frames at 2 kHz, and each frame's energy and spectrum."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.signals.recording import Alignment
from evaluation.recognition.features.polyphase import resample
from evaluation.recognition.methods.ward.sensor_selection import describe
from evaluation.recognition.outputs import Log
from evaluation.recognition.sensors import Sensor

SOUND_RATE_HZ = 2000
FRAME_SAMPLES = 200
SPECTRUM_BINS = FRAME_SAMPLES // 2

SILENT_ENERGY = 1e-15
"""Below the last bit of a 24-bit recording."""

_PIECE_US = 30 * US_PER_S
_FILTER_MARGIN_S = 0.01
_CLIPPED_LEVEL = 0.99
_CLIPPED_SHARE = 0.001
_SPECTRUM_FLOOR = 1e-3

# At this length one matrix product is twice as fast as NumPy's FFT of each frame.
_TRANSFORM = np.fft.rfft(np.diag(np.hanning(FRAME_SAMPLES)))[:, 1:].astype(np.complex64)

Frames = NDArray[np.float32]


def energies(frames: Frames) -> NDArray[np.float32]:
    return np.einsum("ij,ij->i", frames, frames) / FRAME_SAMPLES


def spectra(frames: Frames) -> NDArray[np.float32]:
    """Return the log of each frame's share of magnitude per bin. Silence has none, and is NaN."""
    magnitudes = np.abs((frames @ _TRANSFORM.view(np.float32)).view(np.complex64))
    totals = magnitudes.sum(axis=1, keepdims=True)
    totals[~(energies(frames) > SILENT_ENERGY)] = np.nan
    magnitudes *= SPECTRUM_BINS / totals
    return np.log(magnitudes + _SPECTRUM_FLOOR)


def read_frames(microphone: Sensor, times_us: NDArray[np.int64], log: Log) -> Iterator[Frames]:
    """Yield the frames around the given times, piece by piece, less their means; NaN in gaps.

    Frames are cut at whole samples of the stream's own clock. Interpolating onto the trial's
    would dull one microphone by several times what the intensity threshold looks for.
    """
    stream = microphone.stream
    ratio = Fraction(SOUND_RATE_HZ / microphone.rate_hz).limit_denominator(1000)
    rate_hz = microphone.rate_hz * float(ratio)
    length = round(stream.samples.duration_us * rate_hz / US_PER_S)
    centres = np.rint(stream.alignment.to_stream(times_us) * rate_hz / US_PER_S).astype(np.int64)
    starts = np.clip(centres - FRAME_SAMPLES // 2, 0, max(length - FRAME_SAMPLES, 0))
    outside = (centres < 0) | (centres > length)

    clipped = 0
    edges = np.flatnonzero(np.diff(times_us // _PIECE_US)) + 1
    for own_starts, missing in zip(np.split(starts, edges), np.split(outside, edges), strict=True):
        with log.timing("reading sound"):
            first, stop = int(own_starts[0]), int(own_starts[-1]) + FRAME_SAMPLES
            sound, piece_clipped = _read_lowered(microphone, ratio, first, stop)
            frames = sliding_window_view(sound, FRAME_SAMPLES)[own_starts - first]
            frames -= frames.mean(axis=1, keepdims=True)
            frames[missing] = np.nan
        clipped += piece_clipped
        yield frames
    if (share := clipped / len(stream.samples)) > _CLIPPED_SHARE:
        log.warn(
            f"{describe(microphone)} is clipped in {share:.1%} of its samples, so its loudest "
            "sounds read too quiet. Record with less gain."
        )


def warn_of_lost_frames(microphone: Sensor, energy: NDArray[np.float32], log: Log) -> None:
    for lost, what in (
        (np.isnan(energy), "has no samples"),
        (energy <= SILENT_ENERGY, "is digitally silent"),
    ):
        if lost.mean() >= 0.005:
            log.warn(
                f"{describe(microphone)} {what} for {lost.mean():.0%} of the trial. "
                "No sound is recognised there."
            )


def _read_lowered(microphone: Sensor, ratio: Fraction, first: int, stop: int) -> tuple[Frames, int]:
    """Return samples `first:stop` of the stream at 2 kHz, and how many were clipped."""
    up, down = ratio.numerator, ratio.denominator
    if ratio == 1:
        sound = _read(microphone, first, stop)
        return sound, _count_clipped(sound)
    # Whole periods of the polyphase filter, so that pieces join on one grid.
    margin = math.ceil(_FILTER_MARGIN_S * microphone.rate_hz / down)
    first_period = max(first // up - margin, 0)
    last = max(len(microphone.stream.samples), math.ceil(stop / ratio))
    sound = _read(microphone, first_period * down, min((stop // up + 1 + margin) * down, last))
    clipped = _count_clipped(sound)
    # Taking out the offset keeps constant silence exactly silent through the filter.
    offset = np.float32(np.nan_to_num(np.median(sound[:: max(len(sound) // 101, 1)])))
    lowered = resample(sound - offset, up, down)
    return lowered[first - first_period * up :][: stop - first], clipped


def _read(microphone: Sensor, first: int, stop: int) -> Frames:
    stream, samples = microphone.stream, microphone.stream.samples
    if samples.times_us is not None:
        start_us = round(first * samples.period_us)
        unaligned = replace(stream, alignment=Alignment())
        return unaligned.resample(start_us, stop - first, samples.rate_hz, microphone.columns)[:, 0]
    sound = np.full(stop - first, np.nan, dtype=np.float32)
    recorded = samples.values[first:stop, microphone.columns[0]]
    sound[: len(recorded)] = recorded
    return sound


def _count_clipped(sound: Frames) -> int:
    """Count samples that repeat the loudest value at full scale or above: flat tops."""
    levels = np.abs(sound)
    peak = np.fmax.reduce(levels)
    if not peak >= _CLIPPED_LEVEL:
        return 0
    return int(np.count_nonzero(levels >= peak * 0.9999)) - 1
