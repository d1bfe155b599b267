"""The decorators for compiled loops.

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


_SUBROUTINE_OPTIONS: dict[str, Any] = {
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,
    "error_model": "numpy",
}


def subroutine(function: Function) -> Function:
    """Compile `function` with no entry from Python, which must never call it.

    It cannot allocate arrays either: entries and reference counts are slow to compile.
    Its machine code is cached as part of the calling kernel.
    """
    return cast(Function, numba.njit(function, **_SUBROUTINE_OPTIONS))
