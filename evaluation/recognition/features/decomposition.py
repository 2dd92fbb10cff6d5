"""The space that A = U S Vᵀ spans, where the columns of A are training examples."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Singular values this far below the first are rounding error, which S⁻¹ would blow up.
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class Space:
    left_vectors: NDArray[np.float64]
    """U, of shape (features, k)."""
    singular_values: NDArray[np.float64]

    @classmethod
    def of(cls, examples: NDArray[np.floating]) -> Self:
        """Decompose examples of shape (examples, features), keeping at least one dimension."""
        a = examples.T.astype(np.float64)
        tall = len(a) > len(examples)
        # The eigenvectors of AᵀA or AAᵀ, whichever is smaller, cost a third of a full SVD.
        squares, vectors = np.linalg.eigh(a.T @ a if tall else a @ a.T)
        kept = np.flatnonzero(squares > squares[-1] * _NEGLIGIBLE**2)[::-1]
        if not len(kept):
            return cls(np.eye(len(a), 1), np.ones(1))
        values = np.sqrt(squares[kept])
        return cls(a @ vectors[:, kept] / values if tall else vectors[:, kept], values)

    @property
    def k(self) -> int:
        return len(self.singular_values)

    def leading(self, k: int) -> Self:
        return type(self)(self.left_vectors[:, :k].copy(), self.singular_values[:k])

    def project(self, queries: NDArray[np.floating]) -> NDArray[np.float64]:
        """Return qᵀ U S⁻¹ for each q along the last axis."""
        return queries @ self.left_vectors / self.singular_values


def k_for_share(singular_values: ArrayLike, share: float) -> int:
    """Return how many of the leading values it takes to reach a share of their sum."""
    totals = np.cumsum(singular_values)
    return min(int(np.searchsorted(totals, share * totals[-1] * (1 - 1e-12))) + 1, len(totals))


def unit(vectors: NDArray[np.floating]) -> NDArray[np.float64]:
    """Scale along the last axis to length one. A vector of no length stays as it is."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.divide(vectors, lengths, out=np.zeros(vectors.shape), where=lengths > 0)


def cosines(first: NDArray[np.floating], second: NDArray[np.floating]) -> NDArray[np.float64]:
    """Return the cosine of every row of `first` with every row of `second`."""
    return unit(first) @ unit(second).T
