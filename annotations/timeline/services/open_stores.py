"""Keep a store open from one pan to the next."""

import os
import threading

from annotations.signals.store import Store
from annotations.trials.models import Stream
from annotations.trials.services.loading import store_of

KEPT_S = 5.0
"""Not for long, since an open file outlives its erasure."""
_MOST_STORES = 16 if os.name == "posix" else 0
"""Each holds a dozen file descriptors. Windows could not erase a file that is open."""

_Files = frozenset[tuple[str, int, int]]
_stores: dict[_Files, Store] = {}


def kept_open(stream: Stream) -> Store:
    """Return `store_of(stream)`. It goes by its files, so that damage and repair show at once."""
    try:
        with os.scandir(stream.trial.folder / stream.store) as entries:
            files = frozenset((each.path, each.inode(), each.stat().st_size) for each in entries)
    except OSError:
        return store_of(stream)
    if store := _stores.get(files):
        return store
    store = store_of(stream)
    if len(_stores) < _MOST_STORES:
        _stores[files] = store
        closing = threading.Timer(KEPT_S, _stores.pop, [files, None])
        closing.daemon = True
        closing.start()
    return store
