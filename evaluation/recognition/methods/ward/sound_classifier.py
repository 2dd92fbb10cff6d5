"""Spectra projected by linear discriminant analysis, and their distances to each class's mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.classifiers.gaussian import Lda
from evaluation.recognition.methods.ward.frames import Floats, Ranges, means_over
from evaluation.recognition.methods.ward.sound import SPECTRUM_BINS


@dataclass(frozen=True, eq=False)
class Scatter:
    """All that LDA needs of some spectra. Scatters add up, so refits never reread a frame."""

    counts: Floats
    """Frames per class."""
    sums: Floats
    """Shape (classes, bins)."""
    products: Floats
    """Shape (bins, bins), over all classes."""

    @classmethod
    def empty(cls, classes: int) -> Self:
        bins = SPECTRUM_BINS
        return cls(np.zeros(classes), np.zeros((classes, bins)), np.zeros((bins, bins)))

    def include(self, spectra: Floats, code: int) -> None:
        present = spectra[~np.isnan(spectra[:, 0])].astype(float)
        self.counts[code] += len(present)
        self.sums[code] += np.ones(len(present)) @ present
        self.products[:] += present.T @ present


@dataclass(frozen=True, eq=False)
class SoundClassifier:
    projection: Floats
    """Shape (bins, one fewer than the classes), the most discriminant direction first."""
    centres: Floats
    """Each class's projected mean; NaN for a class with no sound."""

    @classmethod
    def fit(cls, scatters: Sequence[Scatter]) -> Self:
        counts = np.sum([scatter.counts for scatter in scatters], axis=0)
        sums = np.sum([scatter.sums for scatter in scatters], axis=0)
        products = np.sum([scatter.products for scatter in scatters], axis=0)
        frames = max(counts.sum(), 1)
        means = sums / np.maximum(counts, 1)[:, None]
        within = (products - sums.T @ means) / frames
        # Shrinkage fades as frames grow many, and lets a handful of them span 100 bins.
        ridge = np.trace(within) / frames + 1e-9
        with np.errstate(divide="ignore"):
            log_priors = np.log(counts / frames)
        projection = Lda(means, within + ridge * np.eye(SPECTRUM_BINS), log_priors).projection()
        centres = np.where(counts[:, None] > 0, means @ projection, np.nan)
        return cls(projection.astype(np.float32), centres)

    def project(self, spectra: Floats) -> Floats:
        return spectra @ self.projection

    def distances(self, points: Floats) -> Floats:
        """From projected frames to (frames, classes); NaN for a frame or a class with no sound."""
        points = points.astype(float)
        squares = points @ (-2 * self.centres.T) + (self.centres**2).sum(axis=1)
        squares += np.einsum("ij,ij->i", points, points)[:, None]
        return np.sqrt(np.maximum(squares, 0))


def nearest_classes(distances: Floats) -> NDArray[np.intp]:
    return np.where(np.isnan(distances), np.inf, distances).argmin(axis=1)


def segment_costs(distances: Floats, ranges: Ranges, vote: str) -> Floats:
    """Return (segments, classes), lowest best: mean distance, or the share of frames against."""
    if vote == "majority":
        against = nearest_classes(distances)[:, None] != np.arange(distances.shape[1])
        distances = np.where(np.isnan(distances), np.nan, against)
    return means_over(distances, ranges)
