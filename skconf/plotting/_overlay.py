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


def is_long_tailed(x: Any, shares: FloatArray) -> bool:
    """Whether positive data, with these cumulative shares, call for a log scale."""
    if x.dtype.kind != "f" or np.any(shares[x <= 0] > 0):
        return False
    low, middle, high = _quantiles(x, shares, [0.02, 0.5, 0.98])
    return bool(high - middle > 8 * (middle - low) and high > 10 * middle)


def frame_bulk(ax: Any, x: Any, shares: FloatArray) -> tuple[float, float]:
    """Limits for the data with these cumulative shares, less any far tails."""
    ax.xaxis.update_units(x)
    x, scale = np.asarray(ax.xaxis.convert_units(x), float), ax.xaxis.get_transform()
    if ax.get_xscale() == "log":
        x, shares = x[x > 0], shares[x > 0]
    ends = _quantiles(x, shares, [1e-15, 0.025, 0.975, 1])
    first, low, high, last = scale.transform(ends)
    reach = 0.5 * (high - low) or np.inf
    limits = np.array([max(first, low - reach), min(last, high + reach)])
    margin = 0.04 * (np.ptp(limits) or abs(limits[0]) or 1.0)
    left, right = scale.inverted().transform(limits + margin * np.array([-1, 1]))
    return float(left), float(right)


def widen(ax: Any, limits: tuple[float, float], earlier: Any) -> tuple[float, float]:
    """`limits`, and the `earlier` ones if the axes hold a band already."""
    if next_band(ax)[0] == 0:
        return limits
    return min(limits[0], earlier[0]), max(limits[1], earlier[1])


def _quantiles(x: Any, shares: FloatArray, q: list[float]) -> Any:
    return x[np.minimum(np.searchsorted(shares, q), len(x) - 1)]
