"""Tell the user: warnings that a fit remembers, and the summary that repeats them."""

import functools
import html
import math
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, Self

import skconf.exceptions
from skconf.exceptions import ApproximationWarning, SkconfWarning

# Each warning's message, and the name of its class.
Caveats = dict[str, str]

# Those of each fit under way, from the outermost in.
_OPEN_FITS: ContextVar[tuple[Caveats, ...]] = ContextVar("open_fits", default=())
_IS_HELD_BACK = ContextVar("is_held_back", default=False)
_NOT_THE_USER = ("skconf.", "sklearn.", "joblib.")
_LINE_WIDTH = 88


def warn(message: str, category: type[SkconfWarning] = SkconfWarning) -> None:
    """Warn at the user's own line, and note it on the fits under way."""
    # The parts of one fit may each have the same thing to say.
    is_told = any(message in caveats for caveats in _OPEN_FITS.get())
    for caveats in _OPEN_FITS.get():
        caveats[message] = category.__name__
    if is_told or _IS_HELD_BACK.get():
        return
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith(_NOT_THE_USER):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)


def warn_of(caveats: Caveats) -> None:
    for message, kind in caveats.items():
        warn(message, getattr(skconf.exceptions, kind))


def doubts_the_level(caveats: Caveats) -> bool:
    kinds = (getattr(skconf.exceptions, kind) for kind in caveats.values())
    return any(issubclass(kind, ApproximationWarning) for kind in kinds)


@contextmanager
def _setting(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextmanager
def holding_back() -> Iterator[Caveats]:
    """Collect warnings in place of giving them. Unlike a filter, it suits a worker."""
    caveats: Caveats = {}
    with _setting(_OPEN_FITS, (caveats,)), _setting(_IS_HELD_BACK, True):
        yield caveats


def keeping_caveats(fit: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a method so that the estimator keeps its warnings, as ``_caveats_``."""

    @functools.wraps(fit)
    def wrapper(self: Any, *args: Any, **kwargs: Any) -> Any:
        caveats: Caveats = {}
        with _setting(_OPEN_FITS, (*_OPEN_FITS.get(), caveats)):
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


def brief(value: Any, figures: int = 4) -> str:
    """A number to a few figures and its whole part in full, or a time as it prints."""
    if not isinstance(value, float):
        return str(value)
    is_long = 10 ** (figures - 1) <= abs(value) < 1e15
    return f"{value:.0f}" if is_long else f"{value:.{figures}g}"


def brief_ranges(ranges: Any, most: int = 4) -> str:
    """The first few (start, end) pairs in words."""
    words = []
    for start, end in ranges:
        figures = 4
        if isinstance(start, float) and math.isfinite(width := abs(end - start)):
            # Enough that rounding moves neither end by a twentieth of the width.
            size = max(abs(start), abs(end))
            needed = math.ceil(math.log10(size / width)) + 2 if width else 12
            figures = min(max(figures, needed), 15)
        words.append(f"{brief(start, figures)} to {brief(end, figures)}")
    more = f", and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more
