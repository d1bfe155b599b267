"""A bounded, least-recently-used store of finished null distributions."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any

from numpy.typing import NDArray

MAX_ENTRIES = 512
MAX_BYTES = 128 * 2**20

_entries: OrderedDict[Hashable, NDArray[Any]] = OrderedDict()
_lock = threading.Lock()


def look_up(key: Hashable) -> NDArray[Any] | None:
    with _lock:
        if key in _entries:
            _entries.move_to_end(key)
        return _entries.get(key)


def store(key: Hashable, draws: NDArray[Any]) -> None:
    if draws.nbytes > MAX_BYTES:
        return
    with _lock:
        _entries[key] = draws
        size = sum(entry.nbytes for entry in _entries.values())
        while size > MAX_BYTES or len(_entries) > MAX_ENTRIES:
            size -= _entries.popitem(last=False)[1].nbytes


def clear_cache() -> None:
    """Forget every null distribution."""
    with _lock:
        _entries.clear()
