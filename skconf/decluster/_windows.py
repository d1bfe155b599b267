"""The space-time window of an event, as a function of its magnitude."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from skconf._typing import FloatArray

Window: TypeAlias = Callable[[FloatArray], tuple[Any, Any]]

# Gardner and Knopoff (1974).
_TABLE_MAGNITUDES = np.arange(2.5, 8.5, 0.5)
_TABLE_KM = (19.5, 22.5, 26, 30, 35, 40, 47, 54, 61, 70, 81, 94)
_TABLE_DAYS = (6, 11.5, 22, 42, 83, 155, 290, 510, 790, 915, 960, 985)


def _table(magnitude: FloatArray) -> tuple[FloatArray, FloatArray]:
    km = np.interp(magnitude, _TABLE_MAGNITUDES, _TABLE_KM)
    return km, np.interp(magnitude, _TABLE_MAGNITUDES, _TABLE_DAYS)


def _formula(magnitude: FloatArray) -> tuple[FloatArray, FloatArray]:
    small, large = 0.5409 * magnitude - 0.547, 0.032 * magnitude + 2.7389
    days = 10 ** np.where(magnitude < 6.5, small, large)
    return 10 ** (0.1238 * magnitude + 0.983), days


def _gruenthal(magnitude: FloatArray) -> tuple[FloatArray, FloatArray]:
    # Both roots end just below magnitude 0. Smaller events get the window there.
    km = np.exp(1.77 + np.sqrt(np.maximum(0.037 + 1.02 * magnitude, 0)))
    small = np.exp(-3.95 + np.sqrt(np.maximum(0.62 + 17.32 * magnitude, 0)))
    return km, np.where(magnitude < 6.5, small, 10 ** (2.8 + 0.024 * magnitude))


def _uhrhammer(magnitude: FloatArray) -> tuple[FloatArray, FloatArray]:
    return np.exp(-1.024 + 0.804 * magnitude), np.exp(-2.87 + 1.235 * magnitude)


WINDOWS: dict[str, Window] = {
    "table": _table,
    "formula": _formula,
    "gruenthal": _gruenthal,
    "uhrhammer": _uhrhammer,
}


def window_sizes(
    window: str | Window, magnitude: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The km and the days of each event's window."""
    if isinstance(window, str):
        return WINDOWS[window](magnitude)
    answer = window(magnitude.copy())
    try:
        km, days = (_one_for_each(sizes, magnitude) for sizes in answer)
    except (TypeError, ValueError) as error:
        raise ValueError(
            "window must return a pair (km, days), each a number or an array of "
            f"numbers with one entry for each magnitude ({error})."
        ) from error
    for sizes, unit in ((km, "km"), (days, "days")):
        if (bad := ~(sizes >= 0)).any():
            raise ValueError(
                f"window gives {sizes[bad][0]} {unit} at magnitude "
                f"{magnitude[bad][0]:g}. Make it return 0 or more at every magnitude."
            )
    return km, days


def _one_for_each(sizes: Any, magnitude: FloatArray) -> FloatArray:
    sizes = np.asarray(sizes)
    if sizes.dtype.kind not in "iuf":
        raise TypeError(f"got values of type {sizes.dtype}")
    return np.broadcast_to(sizes, magnitude.shape).astype(float)
