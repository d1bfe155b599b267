"""Turn what users hold into float arrays, or say what is wrong with it."""

from skconf._validation._axis import (
    Axis,
    Kind,
    from_axis,
    in_zone,
    kind_of,
    length_on_axis,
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
    refuse,
)
from skconf._validation._rounding import read_resolution

__all__ = [
    "Axis",
    "Kind",
    "as_column",
    "as_numbers",
    "as_times",
    "check_same_length",
    "column_names",
    "from_axis",
    "in_zone",
    "kind_of",
    "length_on_axis",
    "on_axis",
    "parse_text",
    "range_on_axis",
    "read_axis",
    "read_resolution",
    "refuse",
]
