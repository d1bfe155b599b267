"""Warn at the user's own line, however deep the cause was found."""

import inspect
import warnings


def warn(message: str, category: type[Warning]) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("skconf.tail."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
