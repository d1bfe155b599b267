"""The decorators for compiled loops.

Importing this module loads numba, so kernel modules are imported inside the
functions that call them.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(rb"^from skconf\.([\w.]+) import", re.MULTILINE)


@cache
def _sources_digest() -> str:
    """A digest of every module of kernels, and of the modules that they import."""
    sources = {path: path.read_bytes() for path in _PACKAGE.rglob("*.py")}
    used = set()
    for path, source in sources.items():
        if b"_jit" in (names := _IMPORT.findall(source)):
            imported = (_PACKAGE.joinpath(*n.decode().split(".")) for n in names)
            used |= {path, *(module.with_suffix(".py") for module in imported)}
    content = b"".join(sources[path] for path in sorted(used & sources.keys()))
    return hashlib.sha256(content).hexdigest()[:12]


def kernel(function: Function) -> Function:
    """Compile `function` on first call. No fastmath: bounds may be infinite.

    Python sees Ctrl-C only between calls, so keep each call short. Return at most one
    array: with a signal waiting, numba fails to build a tuple of them.
    """
    # numba checks its cache against the function's own file alone, though the machine
    # code holds all that it calls. It files the code under this name.
    function.__qualname__ += f"_{_sources_digest()}"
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
