"""Intensity analysis: a sound made at the hand is louder at the near microphone than at the far."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.labels.track import NULL, Track
from annotations.signals.recording import Recording
from evaluation.recognition.methods.ward import sound
from evaluation.recognition.methods.ward.frames import frame_times_us
from evaluation.recognition.methods.ward.sensor_selection import (
    describe,
    is_by_the_hand,
    microphone_pair,
)
from evaluation.recognition.outputs import Bands, Curves, Log
from evaluation.recognition.parameters import Settings
from evaluation.recognition.sensors import Sensor

Energies = NDArray[np.float32]
"""Shape (frames, 2): the near and the far microphone's mean energy, NaN in gaps."""

NOTHING_FOUND = "No segment passed the threshold. Check near and far, or lower it."

_QUIET_PERCENTILE = 10
_MISMATCH_DB = 1.5
_SHOWN_RATIO = 6.0


def measure(
    recording: Recording, settings: Settings, log: Log, *, with_spectra: bool
) -> Mapping[str, NDArray[Any]]:
    """Return `energies` and, if asked, the near microphone's `spectra` from the same reading."""
    near, far = microphone_pair(recording, settings["near"], settings["far"])
    if not (settings["near"] or settings["far"]) and is_by_the_hand(near) == is_by_the_hand(far):
        log.warn(
            f"The placements do not say which microphone is at the hand, so {describe(near)} is "
            f"taken as near and {describe(far)} as far. Set near or far if that is wrong."
        )
    times_us = frame_times_us(recording.duration_us)
    near_energy, spectra = listen(near, times_us, log, with_spectra=with_spectra)
    far_energy, _ = listen(far, times_us, log, with_spectra=False)
    energies = np.column_stack([near_energy, far_energy])
    alike = np.allclose(near_energy, far_energy, rtol=1e-4, atol=0, equal_nan=True)
    if alike and np.any(near_energy > sound.SILENT_ENERGY):
        log.warn(f"{describe(near)} and {describe(far)} hold the same sound, so nothing is near.")
    return {"energies": energies, "spectra": spectra}


def listen(
    microphone: Sensor, times_us: NDArray[np.int64], log: Log, *, with_spectra: bool
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return the energy of the frame at each time and, if asked, its spectrum."""
    energy = np.empty(len(times_us), dtype=np.float32)
    spectra = np.empty((len(times_us) if with_spectra else 0, sound.SPECTRUM_BINS), np.float32)
    first = 0
    for frames in sound.read_frames(microphone, times_us, log):
        piece = slice(first, first + len(frames))
        first = piece.stop
        with log.timing("intensities"):
            energy[piece] = sound.energies(frames)
        if with_spectra:
            with log.timing("FFT"):
                spectra[piece] = sound.spectra(frames)
    sound.warn_of_lost_frames(microphone, energy, log)
    return energy, spectra


def background_difference_db(energies: Energies) -> float:
    """How much louder the near microphone is at its quietest, when both hear only the room."""
    levels_db = _decibels(energies)
    levels_db = levels_db[~np.isnan(levels_db).any(axis=1)]
    if not len(levels_db):
        return 0.0
    near_db, far_db = np.percentile(levels_db, _QUIET_PERCENTILE, axis=0)
    return float(near_db - far_db)


def corrected(energies: Energies, settings: Settings) -> Energies:
    gain_db = settings["far_gain_db"]
    if settings["match_gain"]:
        gain_db += background_difference_db(energies)
    return _audible(energies) * np.array([1, 10 ** (gain_db / 10)], dtype=np.float32)


def ratios(energies: Energies, settings: Settings) -> NDArray[np.float32]:
    """Return I1/I2 − I2/I1. It is NaN, and so above no threshold, in gaps and digital silence."""
    near, far = corrected(energies, settings).T
    return near / far - far / near


def of_interest(energies: Energies, settings: Settings, log: Log) -> NDArray[np.bool_]:
    mismatch_db = background_difference_db(energies)
    if abs(mismatch_db) > _MISMATCH_DB and not (settings["match_gain"] or settings["far_gain_db"]):
        log.warn(
            f"Background sound is {abs(mismatch_db):.0f} dB louder in the "
            f"{'near' if mismatch_db > 0 else 'far'} microphone. If the two are unmatched, "
            "correct that with match_gain or far_gain_db."
        )
    return ratios(energies, settings) > settings["threshold"]


def lanes(energies: Energies, duration_us: int, settings: Settings) -> tuple[Curves | Bands, ...]:
    times_us = frame_times_us(duration_us)
    ratio, threshold = ratios(energies, settings), settings["threshold"]
    # A hammer's ratio would flatten the range in which thresholds lie.
    reach = max(_SHOWN_RATIO, 2 * abs(threshold))
    shown = np.clip(ratio, -reach, reach)[:, None]
    codes = np.where(ratio > threshold, 0, NULL)
    return (
        Curves(
            "Intensity (dB)", ("near", "far"), times_us, _decibels(corrected(energies, settings))
        ),
        Curves("Intensity ratio", ("I1/I2 − I2/I1",), times_us, shown, threshold),
        Bands(
            "Frames of interest", Track.from_steps(times_us, codes, ["of interest"], duration_us)
        ),
    )


def _audible(energies: Energies) -> Energies:
    return np.where(energies > sound.SILENT_ENERGY, energies, np.float32(np.nan))


def _decibels(energies: Energies) -> NDArray[np.float32]:
    return 10 * np.log10(_audible(energies))
