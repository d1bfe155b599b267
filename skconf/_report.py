"""Tell the user: warnings that a fit remembers, and the summary that repeats them."""

import functools
import html
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, Self

from skconf.exceptions import ApproximationWarning, SkconfWarning

# Each warning's message, and the name of its class.
Caveats = dict[str, str]

# Those of each fit under way, from the outermost in.
_OPEN_FITS: ContextVar[tuple[Caveats, ...]] = ContextVar("open_fits", default=())
_NOT_THE_USER = ("skconf.", "sklearn.", "joblib.")
_LINE_WIDTH = 88


def warn(message: str, category: type[SkconfWarning] = SkconfWarning) -> None:
    """Warn at the user's own line, and note it on the fits under way."""
    for caveats in _OPEN_FITS.get():
        caveats[message] = category.__name__
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith(_NOT_THE_USER):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)


def doubts_the_level(caveats: Caveats) -> bool:
    kinds = (ApproximationWarning, *ApproximationWarning.__subclasses__())
    return any(kind.__name__ in caveats.values() for kind in kinds)


@contextmanager
def noting_on(*fits: Caveats) -> Iterator[None]:
    """Note warnings on these alone, for a while."""
    token = _OPEN_FITS.set(fits)
    try:
        yield
    finally:
        _OPEN_FITS.reset(token)


def keeping_caveats(fit: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a method so that the estimator keeps its warnings, as ``_caveats_``."""

    @functools.wraps(fit)
    def wrapper(self: Any, *args: Any, **kwargs: Any) -> Any:
        caveats: Caveats = {}
        with noting_on(*_OPEN_FITS.get(), caveats):
            result = fit(self, *args, **kwargs)
        self._caveats_ = caveats
        return result

    return wrapper


class Summary(str):
    """A few labelled lines: text in a terminal, a table in a notebook."""

    heading: str
    rows: list[tuple[str, str]]

    def __new__(cls, heading: str, rows: list[tuple[str, str]]) -> Self:
        width = max(len(label) for label, _ in rows) + 4
        lines = [
            textwrap.fill(
                text,
                _LINE_WIDTH,
                initial_indent=f"  {label}:".ljust(width + 1),
                subsequent_indent=" " * (width + 1),
                break_on_hyphens=False,
            )
            for label, text in rows
        ]
        summary = super().__new__(cls, "\n".join([heading, *lines]))
        summary.heading, summary.rows = heading, rows
        return summary

    def __getnewargs__(self) -> Any:
        return self.heading, self.rows

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        left = 'style="text-align: left; vertical-align: top"'
        body = "".join(
            f"<tr><th {left}>{html.escape(label)}</th>"
            f"<td {left}>{html.escape(text)}</td></tr>"
            for label, text in self.rows
        )
        caption = f"<caption {left}><b>{html.escape(self.heading)}</b></caption>"
        # The classes keep a notebook from reading dollar signs as mathematics.
        return f'<table class="tex2jax_ignore mathjax_ignore">{caption}{body}</table>'


def brief(value: Any) -> str:
    """A number to four figures, or a time as it prints, for a summary."""
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def brief_ranges(ranges: Any, most: int = 4) -> str:
    """The first few (start, end) pairs in words."""
    words = []
    for start, end in ranges:
        # Large numbers close together, such as years or Unix times, need more figures.
        figures = 4
        while isinstance(start, float) and figures < 15 and start != end:
            if f"{start:.{figures - 1}g}" != f"{end:.{figures - 1}g}":
                break
            figures += 1
        ends = (f"{v:.{figures}g}" if isinstance(v, float) else v for v in (start, end))
        words.append(" to ".join(map(str, ends)))
    more = f", and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more
