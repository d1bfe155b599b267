"""Read the values to fit or to score, and split them by their group labels."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skconf._recording import read_step
from skconf._typing import Data, FloatArray, IntArray
from skconf._validation import Axis, as_column, as_numbers, check_same_length, refuse


def read_values(X: Data, name: str = "X") -> tuple[FloatArray, bool]:
    """Numbers as they are, or durations in seconds; and whether they were durations."""
    column = as_column(X, name)
    if isinstance(column, pd.TimedeltaIndex):
        return np.array(column / pd.Timedelta(seconds=1), dtype=float), True
    return column if isinstance(column, np.ndarray) else as_numbers(column, name), False


def read_resolution(resolution: Any, is_duration: bool) -> float | None:
    """The stated rounding step in the unit of `read_values`; None for "auto"."""
    axis = Axis(kind="duration" if is_duration else "number", origin=0, zone=None)
    step = read_step(resolution, axis)
    return step * 86_400 if step and is_duration else step


def split_rows(
    groups: Data, weights: FloatArray | IntArray
) -> tuple[NDArray[Any], list[IntArray]]:
    """The distinct labels in sorted order, and each one's rows of positive weight."""
    labels = groups if hasattr(groups, "dtype") else np.asarray(groups, dtype=object)
    shape = np.shape(labels)
    if not shape or shape[1:] not in ((), (1,)):
        raise ValueError(
            f"groups must be one column of labels, but has shape {shape}. Pass one "
            "label for each row of X."
        )
    labels = np.asarray(labels).reshape(-1)
    check_same_length(X=weights, groups=labels)
    remedy = "Drop those rows, or give them a label."
    if isinstance(groups, np.ma.MaskedArray):
        refuse(np.ma.getmaskarray(groups).ravel(), labels, "groups", "masked", remedy)
    refuse(np.asarray(pd.isna(labels)), labels, "groups", "missing", remedy)
    rows = np.flatnonzero(weights)
    codes, distinct = pd.factorize(labels[rows], sort=True)
    order = rows[np.argsort(codes, kind="stable")]
    return np.asarray(distinct), np.split(order, np.cumsum(np.bincount(codes))[:-1])


def find_group(labels: NDArray[Any], group: Any) -> int | None:
    """The position of `group` among `labels`, or None."""
    if np.ndim(group) != 0:
        return None
    position = pd.Index(labels).get_indexer([group])[0]
    return None if position < 0 else int(position)


def position_of(labels: NDArray[Any] | None, group: Any) -> int:
    """Which of the fitted samples the argument `group` names."""
    if group is None and (labels is None or len(labels) == 1):
        return 0
    if labels is None:
        raise ValueError(
            f"group={group!r} was given, but fit saw no groups. Leave it out, or fit "
            "with groups=... A search passes them on only with metadata routing, or "
            "as <step>__groups to a pipeline."
        )
    if (position := find_group(labels, group)) is None:
        shown = ", ".join(map(repr, labels[:10].tolist()))
        raise ValueError(
            f"group={group!r} is not one of the {len(labels)} fitted groups. Pass "
            f"group= one label from groups_, such as {shown}."
        )
    return position
