"""The spectrogram of a stretch of one channel. Its cost follows the pixels, not the samples."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from annotations.signals.recording import Stream

SILENCE_DB = -120.0
_MOST_FRAMES_PER_PIXEL = 4
_LONGEST_FRAME_S = 2.0


@dataclass(frozen=True, eq=False)
class Spectrogram:
    decibels: NDArray[np.float32]
    """Shape (pixels, bands), low band first. A sine of amplitude 1 is 0 dB; NaN is no data."""
    top_hz: float
    """Band i is centred on (i + 1) / bands × top_hz."""


def spectrogram(
    stream: Stream, column: int, start_us: float, end_us: float, pixels: int, bands: int = 128
) -> Spectrogram:
    """Times are on the trial's clock. A wide pixel shows the loudest of a few frames within it."""
    samples = stream.samples
    decibels = np.full((pixels, bands), np.nan, dtype=np.float32)
    length = min(2 * bands, max(round(_LONGEST_FRAME_S * samples.rate_hz), 16), len(samples))
    if length < 4:
        return Spectrogram(decibels, samples.rate_hz / 2)
    pixel_us = (end_us - start_us) / pixels
    frames = int(
        np.clip(np.ceil(2 * pixel_us / samples.period_us / length), 1, _MOST_FRAMES_PER_PIXEL)
    )
    taper = np.hanning(length + 2)[1:-1].astype(np.float32)
    for frame in range(frames):
        centres_us = start_us + (np.arange(pixels) + (frame + 0.5) / frames) * pixel_us
        places, covered = samples.latest(stream.alignment.to_stream(centres_us))
        firsts = np.clip(places[covered] - length // 2, 0, len(samples) - length)
        windows = np.lib.stride_tricks.sliding_window_view(samples.values[:, column], length)[
            firsts
        ]
        windows -= windows.mean(axis=1, keepdims=True)
        amplitude = np.abs(np.fft.rfft(windows * taper, 2 * bands))[:, 1:] * (2 / taper.sum())
        level = 20 * np.log10(np.maximum(amplitude, np.float32(10 ** (SILENCE_DB / 20))))
        decibels[covered] = np.fmax(decibels[covered], level)
    return Spectrogram(decibels, samples.rate_hz / 2)
