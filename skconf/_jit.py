"""The decorator for compiled loops.

Importing this module loads numba, so kernel modules are imported inside the
functions that call them.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first call. No fastmath: bounds may be infinite."""
    try:
        compiled = numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:
        # A read-only install with no writable home has nowhere to keep a cache.
        compiled = numba.njit(function, nogil=True, error_model="numpy")
    return cast(Function, compiled)
