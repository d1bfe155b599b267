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
    tick_of,
)
from skconf._validation._columns import (
    as_column,
    as_numbers,
    as_times,
    check_same_length,
    column_names,
    one_dimensional,
    precision_of,
    read_weights,
    refuse,
)
from skconf._validation._laws import as_law
from skconf._validation._rounding import read_resolution

__all__ = [
    "Axis",
    "Kind",
    "as_column",
    "as_datetimes",
    "as_law",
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
    "one_dimensional",
    "parse_text",
    "precision_of",
    "range_on_axis",
    "read_axis",
    "read_resolution",
    "read_weights",
    "refuse",
    "tick_of",
]
