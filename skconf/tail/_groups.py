"""Read group labels and split a column by them."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skconf._typing import Data, FloatArray
from skconf._validation import check_same_length, refuse


def split_rows(groups: Data, values: FloatArray) -> tuple[NDArray[Any], list[Any]]:
    """The distinct labels in sorted order, and each one's rows of `values`."""
    labels = groups if hasattr(groups, "dtype") else np.asarray(groups, dtype=object)
    shape = np.shape(labels)
    if not shape or shape[1:] not in ((), (1,)):
        raise ValueError(
            f"groups must be one column of labels, but has shape {shape}. Pass one "
            "label for each row of X."
        )
    labels = np.asarray(labels) if len(shape) == 1 else np.asarray(labels)[:, 0]
    check_same_length(X=values, groups=labels)
    remedy = "Drop those rows, or give them a label."
    refuse(np.asarray(pd.isna(labels)), labels, "groups", "missing", remedy)
    codes, distinct = pd.factorize(labels, sort=True)
    order = np.argsort(codes, kind="stable")
    return np.asarray(distinct), np.split(order, np.cumsum(np.bincount(codes))[:-1])


def find_group(labels: NDArray[Any], group: Any) -> int | None:
    """The position of `group` among `labels`, or None."""
    if np.ndim(group) != 0:
        return None
    position = pd.Index(labels).get_indexer([group])[0]
    return None if position < 0 else int(position)
