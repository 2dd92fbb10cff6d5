"""Names of features, which say enough to match, group and mirror them without the samples."""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Numbers = NDArray[np.intp]


class Column(NamedTuple):
    sensor: str
    family: str
    """What is measured: "level", "spread", "band" and so on."""
    detail: str = ""
    signed_by: str = ""
    """The axes whose reversal changes the feature's sign."""

    def __str__(self) -> str:
        return "\t".join(self)

    @classmethod
    def parse(cls, text: str) -> Self:
        return cls(*text.rsplit("\t", 3))

    @property
    def placement(self) -> str:
        return self.sensor.rpartition("/")[0]


Described = dict[Column, Floats]
"""One value per window for each feature."""
