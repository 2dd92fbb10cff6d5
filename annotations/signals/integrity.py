"""Find the changed bytes in a store. Opening one finds only what is missing or cut short."""

import numpy as np

from annotations.signals.pyramid import PyramidBuilder
from annotations.signals.store import Store
from harweb.checksums import file_checksum
from harweb.errors import DamageError


def check_checksums(store: Store) -> None:
    """Read every byte, and raise if one has changed. A store with no checksums passes."""
    for name, checksum in store.checksums.items():
        if file_checksum(store.folder / name) != checksum:
            raise DamageError(f"{name} has changed.", file=str(store.folder))


def check_pyramid(store: Store) -> None:
    """For a store with no checksums: raise unless its samples still give its pyramid."""
    builder, width = PyramidBuilder(store.triples), len(store.channels)
    checked = [0] * len(store.levels)
    for values, _ in store.pieces():
        for level, extremes in builder.add(values):
            first = checked[level - 1]
            checked[level - 1] = stop = first + len(extremes[0])
            for found, stored in zip(extremes, store.levels[level - 1], strict=True):
                # Magnitudes are left out: another machine may round them differently.
                if not np.array_equal(found[:, :width], stored[first:stop, :width], equal_nan=True):
                    raise DamageError("Some values have changed.", file=str(store.folder))
