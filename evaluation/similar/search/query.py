"""From one example to its like in any recordings, best first.

Shape and texture each propose stretches, and both judge all of them. The less of a course the
example has, the more texture counts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from annotations.core.time import US_PER_S
from annotations.signals.recording import Recording
from evaluation.similar.search.candidates import (
    Candidates,
    Query,
    best,
    by_trial,
    candidates,
    suppress_overlaps,
)
from evaluation.similar.search.frames import Floats, mean_of_present
from evaluation.similar.search.shape import ShapeMatcher, speed_cost
from evaluation.similar.search.texture import TextureMatcher
from harweb.errors import InputError

_LEAST_SAMPLES, _SHORTEST_US = 3, 100_000
"""A briefer example is widened to this."""
_OVERHANG_US = US_PER_S
"""A label may end this far past its trial."""
_TEXTURE_FROM_US = US_PER_S
"""A briefer example has no room for a rhythm."""
_SLOW_SHARES = (0.3, 0.6, 0.85)
"""From a rhythm or a posture to one sweep. The next two give the weights at each."""
_TEXTURE_WEIGHTS = (1.3, 0.25, 0.0)
_SPEED_WEIGHTS = (0.5, 1.0, 1.0)
_BREVITY_COST = 0.2
"""For each halving of the example's length, since a brief stretch more easily matches by chance."""
_LEAST_CANDIDATES = 1000
_CANDIDATES_PER_HIT = 4
_DIMENSIONS = 24


@dataclass(frozen=True)
class Hit:
    trial: int
    """A position among the recordings that were searched."""
    start_us: int
    end_us: int
    similarity: float
    """From 0 to 1. It orders the hits of one example, and is no probability."""


class Searcher:
    """Finds the like of one example. It knows no labels."""

    def __init__(self, query: Query) -> None:
        self._query = query = _searchable(query)
        self._example = candidates(query.start_us, query.end_us, 1)
        self._shape = ShapeMatcher(query)
        if not self._shape.has_samples:
            raise InputError(
                f"The sensors of {query.recording.name} recorded too little here, or never change. "
                "Choose another stretch or other sensors."
            )
        share = self._shape.slow_share()
        has_texture = query.length_us >= _TEXTURE_FROM_US and share < _SLOW_SHARES[-1]
        texture = TextureMatcher(query) if has_texture else None
        self._texture = texture if texture and texture.has_samples else None
        self._speed_weight = float(np.interp(share, _SLOW_SHARES, _SPEED_WEIGHTS))
        weight = float(np.interp(share, _SLOW_SHARES, _TEXTURE_WEIGHTS))
        self._texture_weight = weight if self._texture else 0.0

    def find(self, recordings: Sequence[Recording], count: int) -> list[Hit]:
        """Return up to `count` hits, which overlap neither each other nor the example.

        The example's own recording comes first among `recordings`.
        """
        query = self._query
        found = self._propose(recordings, max(_LEAST_CANDIDATES, _CANDIDATES_PER_HIT * count))
        ratios = (found["end_us"] - found["start_us"]) / query.length_us
        costs = self._speed_weight * speed_cost(ratios) - self._texture_weight * found["texture"]
        costs += _BREVITY_COST * np.maximum(-np.log2(ratios), 0)
        for recording, at in by_trial(found, recordings):
            costs[at] += self._shape.costs(recording, found[at])
        found["score"] = np.exp(-costs / (1 + self._texture_weight / 2))
        return [Hit(*row[:4]) for row in suppress_overlaps(found, self._example)[:count].tolist()]

    def embed(self, recordings: Sequence[Recording], hits: Sequence[Hit]) -> Floats:
        """Return a row for each hit, near to those of hits like it. The example's is all zero."""
        query = self._query
        found = candidates(*np.reshape([(h.start_us, h.end_us, 0) for h in hits], (-1, 3)).T)
        found["trial"] = [hit.trial for hit in hits]
        if not len(found):
            return np.empty((0, _DIMENSIONS))
        views = []
        for matcher, weight in ((self._shape, 1.0), (self._texture, self._texture_weight)):
            if matcher:
                own = matcher.describe(query.recording, self._example)
                rows = np.empty((len(found), own.shape[1]), np.float32)
                for recording, at in by_trial(found, recordings):
                    rows[at] = matcher.describe(recording, found[at]) - own
                rows = np.nan_to_num(np.where(np.isnan(rows), mean_of_present(rows, 0), rows))
                views.append(rows * np.sqrt(weight / (np.median((rows**2).sum(axis=1)) + 1e-12)))
        return _principal_components(np.hstack(views))

    def _propose(self, recordings: Sequence[Recording], count: int) -> Candidates:
        """Keep the best `count` by shape, and as many by texture."""
        pools = [candidates([], [], [])] * 2
        for trial, recording in enumerate(recordings):
            proposals = [self._shape.propose(recording, count)]
            if profile := self._texture and self._texture.scan(recording):
                proposals.append(profile.propose(count))
            for source, found in enumerate(proposals):
                found["trial"] = trial
                found["start_us"] = np.maximum(found["start_us"], 0)
                found["end_us"] = np.minimum(found["end_us"], recording.duration_us)
                found["texture"] = profile.scores(found) if profile else 0
                inside = found[found["start_us"] < found["end_us"]]
                pools[source] = best(np.concatenate([pools[source], inside]), count)
        return np.concatenate(pools)


def _searchable(query: Query) -> Query:
    name, duration_us = query.recording.name, query.recording.duration_us
    if not query.sensors:
        raise InputError(f"{name} has no sensor data to search. Add a stream to it.")
    end_us = min(query.end_us, duration_us)
    if not 0 <= query.start_us < end_us or query.end_us > duration_us + _OVERHANG_US:
        raise InputError(
            f"The example must end after it starts, and lie within {name}, which runs from 0 to "
            f"{duration_us / US_PER_S:g} s."
        )
    least_us = max(_LEAST_SAMPLES * query.period_us, _SHORTEST_US)
    more_us = max(round((least_us - (end_us - query.start_us)) / 2), 0)
    start_us, end_us = max(query.start_us - more_us, 0), min(end_us + more_us, duration_us)
    return replace(query, start_us=start_us, end_us=end_us)


def _principal_components(rows: Floats) -> Floats:
    """A randomised SVD (Halko et al. 2011), since a whole one would outlast the search."""
    probes = np.random.default_rng(0).normal(size=(len(rows), 2 * _DIMENSIONS))
    basis = np.linalg.qr(rows @ (rows.T @ probes))[0]
    vectors, values, _ = np.linalg.svd(basis.T @ rows, full_matrices=False)
    return (basis @ vectors * values)[:, :_DIMENSIONS]
