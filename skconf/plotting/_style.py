"""Colours, axes and the drawing of bands, shared by every display."""

from typing import Any

import numpy as np

from skconf._typing import FloatArray

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072B2"
SKY = "#56B4E9"
VERMILION = "#D55E00"
ORANGE = "#E69F00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
GREY = "#777777"


def curve_style(number: int) -> dict[str, str]:
    """The colour and dashes of a user's curve laid over a band."""
    colors, dashes = ("black", GREEN, PURPLE, ORANGE), ("--", "-.", ":")
    return {"color": colors[number % 4], "linestyle": dashes[number % 3]}


def get_axes(ax: Any = None) -> Any:
    """Return `ax`, or the axes of a new figure."""
    if ax is not None:
        return ax
    return pyplot().subplots(layout="constrained")[1]


def pyplot() -> Any:
    """Import matplotlib, which is optional."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "Plotting needs matplotlib. Install skconf with its [plot] extra, or run "
            "`pip install matplotlib`."
        ) from error
    return pyplot


def tidy_dates(ax: Any) -> None:
    """If the x axis shows dates, label them briefly so that they do not collide."""
    from matplotlib import dates

    locator = ax.xaxis.get_major_locator()
    if isinstance(locator, dates.AutoDateLocator):
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=locator.tz))


def percent(level: float) -> str:
    """0.95 as "95%", and 0.975 as "97.5%"."""
    return f"{100 * level:g}%"


def draw_band(
    ax: Any, x: Any, lower: FloatArray, upper: FloatArray, label: str, color: str = BLUE
) -> Any:
    """Shade between the bounds, and return the shading. Set the y limits first.

    Where a bound is infinite the shading runs off the axes with no edge line, and
    arrowheads on the frame mark it as open.
    """
    x = np.asarray(x)
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom, top)
    # Far enough to stay outside the frame if the user zooms out.
    reach = 1e3 * (top - bottom)
    shading = ax.fill_between(
        x,
        np.maximum(lower, bottom - reach),
        np.minimum(upper, top + reach),
        color=color,
        alpha=0.22,
        linewidth=0,
        label=label,
    )
    open_label = "unbounded"
    for bound, height, marker in ((upper, 0.985, "^"), (lower, 0.015, "v")):
        ax.plot(x, np.where(np.isfinite(bound), bound, np.nan), color=color, lw=1.2)
        open_at = np.flatnonzero(np.isinf(bound))
        if len(open_at):
            ax.plot(
                x[open_at],
                np.full(len(open_at), height),
                marker,
                color=color,
                markersize=4,
                markevery=0.025 if len(open_at) > 1 else None,
                transform=ax.get_xaxis_transform(),
                label=open_label,
            )
            open_label = "_nolegend_"
    return shading
