"""Turn what users hold into float arrays, or say what is wrong with it."""

from skconf._validation._axis import (
    Axis,
    Kind,
    as_datetimes,
    column_on_axis,
    from_axis,
    kind_of,
    length_on_axis,
    microseconds,
    on_axis,
    parse_text,
    range_on_axis,
    read_axis,
)
from skconf._validation._columns import (
    as_column,
    as_numbers,
    as_times,
    check_same_length,
    column_names,
    read_weights,
    refuse,
)
from skconf._validation._rounding import read_resolution

__all__ = [
    "Axis",
    "Kind",
    "as_column",
    "as_datetimes",
    "as_numbers",
    "as_times",
    "check_same_length",
    "column_names",
    "column_on_axis",
    "from_axis",
    "kind_of",
    "length_on_axis",
    "microseconds",
    "on_axis",
    "parse_text",
    "range_on_axis",
    "read_axis",
    "read_resolution",
    "read_weights",
    "refuse",
]
