"""The decorator for compiled functions that only kernels call."""

from typing import Any, cast

import numba

from skconf._jit import Function

_OPTIONS: dict[str, Any] = {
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
    return cast(Function, numba.njit(function, **_OPTIONS))
