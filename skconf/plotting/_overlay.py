"""Let several bands share one axes: a colour for each, and a frame for all."""

from typing import Any

import numpy as np

from skconf._typing import FloatArray
from skconf.plotting._style import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    draw_band,
    percent,
)
from skconf.plotting._text import as_text

_COLORS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
_MARK = "skconf-band"
_SECONDS = {"days": 86400, "hours": 3600, "minutes": 60, "s": 1, "ms": 1e-3, "µs": 1e-6}


def next_band(ax: Any) -> tuple[int, str]:
    """How many bands the axes hold, and the colour of the next."""
    number = sum(str(line.get_gid()).startswith(_MARK) for line in ax.lines)
    return number, _COLORS[number % len(_COLORS)]


def draw_curves(
    ax: Any,
    x: Any,
    curves: tuple[FloatArray, FloatArray, FloatArray],
    level: float,
    name: str | None,
) -> tuple[Any, Any]:
    """Draw the lower bound, upper bound and estimate; return the shading and line."""
    (number, color), (lower, upper, estimate) = next_band(ax), curves
    suffix = "" if name is None else f", {as_text(name)}"
    label, band = f"estimate{suffix}", None
    if np.isnan(lower).all():
        label += f" (no {percent(level)} band: the shape is rejected)"
    else:
        before = len(ax.lines)
        band = draw_band(ax, x, lower, upper, f"{percent(level)} band{suffix}", color)
        for edge in ax.lines[before:]:
            edge.set_linewidth(0.5)
        label = "_nolegend_" if suffix or number else label
    (line,) = ax.plot(x, estimate, color=color, label=label, gid=f"{_MARK}-{number}")
    return band, line


def in_units(ax: Any, x: Any, *more: Any) -> tuple[str, list[Any]]:
    """Drawable arrays. Durations take a unit that suits `x`, or an earlier band's."""
    if (zone := getattr(x, "tz", None)) is not None:
        ax.xaxis_date(zone)
        return "", [np.asarray(times.tz_convert(None)) for times in (x, *more)]
    arrays = [np.asarray(a) for a in (x, *more)]
    if arrays[0].dtype.kind != "m":
        return "", arrays
    arrays = [durations / np.timedelta64(1, "s") for durations in arrays]
    typical = np.median(np.abs(arrays[0]))
    taken = [unit for unit in _SECONDS if ax.get_xlabel().endswith(f" ({unit})")]
    suited = [unit for unit, length in _SECONDS.items() if typical >= 2 * length]
    unit = [*taken, *suited, "µs"][0]
    return f" ({unit})", [seconds / _SECONDS[unit] for seconds in arrays]


def widen(ax: Any, limits: tuple[float, float], earlier: Any) -> tuple[float, float]:
    """`limits`, and the `earlier` ones if the axes hold a band already."""
    if next_band(ax)[0] == 0:
        return limits
    return min(limits[0], earlier[0]), max(limits[1], earlier[1])
