"""Read class labels as whether each row has the outcome of interest."""

from typing import Any

import numpy as np
import pandas as pd

from skconf._typing import BoolArray, Data, IntArray
from skconf._validation import check_same_length, one_dimensional, refuse

_SHOWN = 5
_TABLES = (
    "For counts or shares of trials, pass a row for the ones and one for the zeros, "
    "with their counts as sample_weight."
)


def read_outcomes(
    y: Data, name: str, pos_label: Any, weights: Any, **x: Any
) -> BoolArray:
    """Whether each label is `pos_label`. Rows of weight 0 have no say in the classes.

    `x` is the column that y goes with, under its name.
    """
    values = one_dimensional(y, name)
    check_same_length(**x, **{name: values})
    codes, labels = pd.factorize(values)
    remedy = "Drop those rows first, for example with dropna()."
    refuse(codes < 0, values, name, "missing (NaN, NaT or None)", remedy)
    labels = np.asarray(labels)
    if labels.dtype.kind == "c":
        raise ValueError(f"Complex data not supported: {name} must hold class labels.")
    _refuse_measurements(values, codes, labels, name)
    classes = labels[np.bincount(codes, weights > 0) > 0].tolist()
    positive = _positive_class(classes, pos_label, name)
    return np.array([label == positive for label in labels.tolist()])[codes]


def _refuse_measurements(values: Any, codes: IntArray, labels: Any, name: str) -> None:
    is_fraction = [isinstance(v, float) and not v.is_integer() for v in labels.tolist()]
    refuse(
        np.array(is_fraction)[codes],
        values,
        name,
        "of a continuous kind, not class labels",
        f"Pass the scores or x first and the outcomes second. {_TABLES}",
    )


def _positive_class(classes: list[Any], pos_label: Any, name: str) -> Any:
    shown = ", ".join(map(repr, classes[:_SHOWN])) + ", ..." * (len(classes) > _SHOWN)
    found = f"{name} has {len(classes):,} class{'es' * (len(classes) > 1)} ({shown})"
    if pos_label is None:
        if set(classes) <= {0, 1} or set(classes) <= {-1, 1}:
            return 1
        rest = f", to be taken against the rest. {_TABLES}" if len(classes) > 2 else "."
        raise ValueError(
            f"{found}. Name the one whose probability is bounded as pos_label{rest}"
        )
    # A rare event may not have happened, but then one label of its kind is all we see.
    is_unseen = len(classes) == 1 and (
        isinstance(classes[0], str) == isinstance(pos_label, str)
    )
    if pos_label not in classes and not is_unseen:
        raise ValueError(
            f"{found}, and pos_label={pos_label!r} is not among them. Correct it or, "
            f"if that class never occurred, pass `{name} == label` and no pos_label."
        )
    return pos_label
