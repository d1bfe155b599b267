"""Turn what users hold into float arrays, or say what is wrong with it."""

from skconf._validation._axis import (
    Axis,
    from_axis,
    length_on_axis,
    on_axis,
    range_on_axis,
    read_axis,
)
from skconf._validation._columns import (
    as_column,
    as_numbers,
    as_times,
    check_same_length,
    column_names,
    refuse,
)
from skconf._validation._rounding import read_resolution

__all__ = [
    "Axis",
    "as_column",
    "as_numbers",
    "as_times",
    "check_same_length",
    "column_names",
    "from_axis",
    "length_on_axis",
    "on_axis",
    "range_on_axis",
    "read_axis",
    "read_resolution",
    "refuse",
]
