"""The forward and backward recursions, over all sequences at once.

Stepping through time in Python is slow, and a batch of sequences is as slow as its longest. So
every sequence is cut into short chunks that run side by side. Each chunk is first reduced to one
states × states matrix; a second short loop then chains the chunks of each sequence. The result
is exact.

Arrays keep the chunks on their last axis. A sequence's last chunk is padded with missing frames,
which leave its likelihood as it is.
"""

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.classifiers.hmm.model import Floats

CHUNK_FRAMES = 16

Indices = NDArray[np.intp]


class Chunks:
    """How sequences, given as (first, stop) rows of a table of frames, are cut up."""

    def __init__(self, ranges: Indices) -> None:
        counts = -((ranges[:, 0] - ranges[:, 1]) // CHUNK_FRAMES)
        self.sequences = np.repeat(np.arange(len(ranges)), counts)
        places = np.arange(counts.sum()) - (np.cumsum(counts) - counts)[self.sequences]
        firsts, stops = ranges[self.sequences].T
        self.rows = firsts + places * CHUNK_FRAMES + np.arange(CHUNK_FRAMES)[:, None]
        self.real = self.rows < stops
        self.has_next = self.rows + 1 < stops
        # By place and then longest sequence first, so that a chunk's neighbours are slices too.
        self._order = np.lexsort((-counts[self.sequences], places))
        self._back = np.argsort(self._order)
        edges = [0, *np.cumsum(np.bincount(places)).tolist()]
        self._links = [
            (slice(before, before + stop - first), slice(first, stop))
            for before, first, stop in zip(edges, edges[1:], edges[2:], strict=False)
        ]

    def __len__(self) -> int:
        return len(self.sequences)

    def gather(self, frames: Floats, part: slice) -> Floats:
        """Return some chunks' frames as (steps × chunks, features), the padding NaN."""
        gathered = frames.take(self.rows[:, part].ravel(), axis=0, mode="clip")
        gathered[~self.real[:, part].ravel()] = np.nan
        return gathered

    def entering(self, start: Floats, transfers: Floats) -> tuple[Floats, Floats]:
        """Return the distribution of states as each chunk begins, and its likelihood from there.

        `start` is (states, …, chunks) and `transfers` (states, states, …, chunks).
        """
        entering, ordered = start.take(self._order, -1), transfers.take(self._order, -1)
        for before, chunks in self._links:
            reached = np.einsum("i...,ij...->j...", entering[..., before], ordered[..., before])
            np.divide(reached, reached.sum(axis=0), out=entering[..., chunks])
        entering = entering.take(self._back, -1)
        return entering, (entering * transfers.sum(axis=1)).sum(axis=0)

    def leaving(self, transfers: Floats) -> Floats:
        """Return, up to a factor, the likelihood of all that follows each chunk, by next state."""
        leaving, ordered = np.ones(transfers.shape[1:]), transfers.take(self._order, -1)
        for before, chunks in reversed(self._links):
            ahead = np.einsum("ij...,j...->i...", ordered[..., chunks], leaving[..., chunks])
            np.divide(ahead, ahead.sum(axis=0), out=leaving[..., before])
        return leaving.take(self._back, -1)


def transfer_matrices(emissions: Floats, transitions: Floats) -> Floats:
    """Multiply out each chunk: from its first state, through its frames, to the next state.

    `emissions` is (states, steps, …, chunks) and `transitions` (states, states, …, chunks).
    """
    product = emissions[:, None, -1] * transitions
    for step in reversed(range(CHUNK_FRAMES - 1)):
        product = np.einsum("ik...,kj...->ij...", transitions, product)
        product *= emissions[:, None, step]
    return product
