"""Find the channels that look like codes: a few whole numbers, in long runs."""

import numpy as np

from annotations.signals.channels import Quantity
from annotations.signals.reading import ReadStream
from annotations.signals.store import open_store

_MOST_CODES = 64
_SHORTEST_MEAN_RUN = 10
_MOST_ROWS = 100_000


def code_columns(stream: ReadStream) -> dict[str, list[int]]:
    """Return the codes by column. A column that never changes has one."""
    open_ = [
        place
        for place, (channel, column) in enumerate(
            zip(stream.channels, stream.column_names, strict=False)
        )
        if column.startswith("column ") or (channel.quantity == Quantity.OTHER and not channel.unit)
    ]
    if not (open_ and stream.folder):
        return {}
    values = open_store(stream.folder).samples.values
    spread = np.asarray(values[:: len(values) // _MOST_ROWS + 1])
    found = {}
    for place in open_:
        changes = np.count_nonzero(np.diff(np.nan_to_num(values[:_MOST_ROWS, place])))
        if (changes + 1) * _SHORTEST_MEAN_RUN > min(len(values), _MOST_ROWS):
            continue
        codes = np.unique(spread[np.isfinite(spread[:, place]), place])
        if 0 < len(codes) <= _MOST_CODES and np.all(codes == np.round(codes)):
            found[stream.column_names[place]] = [int(code) for code in codes]
    return found
