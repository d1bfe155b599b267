"""Read one column of numbers, times or durations from any container."""

import datetime
import decimal
import numbers
import re
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from skconf._typing import BoolArray, Data, FloatArray

Column: TypeAlias = FloatArray | pd.DatetimeIndex | pd.TimedeltaIndex

_NUMBER_TYPES = (numbers.Real, decimal.Decimal, np.bool_)
_TIME_TYPES = (datetime.date, np.datetime64)
_DURATION_TYPES = (datetime.timedelta, np.timedelta64)
# With its hyphens: bare digits could as well be a number.
_ISO_TIME = re.compile(r"\s*\d{4}-\d\d(-\d\d([T ]\d\d.*)?)?\s*")
_UTC_OFFSET = r"[T ]\d\d[\d:.,]*\s*(Z|[+-][\d:]+)\s*$"


def refuse(bad: BoolArray, values: Any, name: str, problem: str, remedy: str) -> None:
    """Raise if any value is `bad`, naming the count, the first one and the remedy.

    `problem` completes "X has 3 values ...", as in "outside the support".
    """
    if not bad.any():
        return
    count, first = int(np.count_nonzero(bad)), int(np.argmax(bad))
    offender = values.iloc[first] if isinstance(values, pd.Series) else values[first]
    shown = repr(str(offender)) if isinstance(offender, str) else str(offender)
    raise ValueError(
        f"{name} has {count:,} value{'s' * (count > 1)} {problem}; the first is "
        f"{shown} at position {first}. {remedy}"
    )


def column_names(X: Data) -> NDArray[np.object_] | None:
    """The column names of a frame, if they are all text."""
    # An Arrow table's `columns` are the columns themselves.
    is_arrow = type(X).__module__.startswith("pyarrow")
    names = list(getattr(X, "column_names" if is_arrow else "columns", ()))
    if names and all(isinstance(name, str) for name in names):
        return np.array(names, dtype=object)
    return None


def check_same_length(**columns: Any) -> None:
    """Refuse columns, passed by their argument names, that differ in length."""
    if len({len(column) for column in columns.values()}) > 1:
        sizes = " and ".join(f"{k} has {len(v):,}" for k, v in columns.items())
        raise ValueError(
            f"Found inconsistent numbers of samples: {sizes}. Pass arguments of the "
            "same length, with one row for each observation. If a declusterer came "
            "first in a pipeline, it dropped rows of X alone: decluster beforehand, "
            "and select the other arguments with its keep_."
        )


def as_column(X: Data, name: str = "X", *, allow_infinite: bool = False) -> Column:
    """Read a non-empty column with nothing missing. A scalar is one row.

    Numbers come back as a fresh float64 array, which the caller may keep or sort.
    """
    values = one_dimensional(X, name)
    if len(values) == 0:
        raise ValueError(f"{name} is empty: it has 0 samples. Pass at least one value.")
    kind = values.dtype.kind
    if kind == "c":
        raise ValueError(
            f"Complex data not supported: {name} is complex. Pass its real part or "
            "its modulus."
        )
    refuse(
        np.asarray(pd.isna(values)),
        values,
        name,
        "missing (NaN, NaT or None)",
        "Drop or fill those rows first, for example with dropna().",
    )
    if kind not in "biufmM":
        return _from_objects(np.asarray(values, dtype=object), name, allow_infinite)
    if kind in "mM":
        return _from_times(values, name)
    floats = np.array(values, dtype=np.float64, order="C")
    if not allow_infinite:
        remedy = "Drop those rows, or mend the step that made them."
        refuse(np.isinf(floats), floats, name, "at infinity", remedy)
    return _as_written(floats, _number_type(values))


def precision_of(X: Data) -> float:
    """The relative precision of the numbers in X, as they came: coarser for float32."""
    return float(np.finfo(_number_type(one_dimensional(X, "X"))).eps)


def _number_type(values: Any) -> Any:
    dtype = getattr(values.dtype, "numpy_dtype", values.dtype)
    return dtype if dtype in (np.float16, np.float32) else np.float64


def _as_written(floats: FloatArray, dtype: Any) -> FloatArray:
    """The decimals that short floats were made from, if there are such for all.

    Else float32's 0.1, 0.2 and 0.3 would not be evenly spaced.
    """
    if dtype == np.float64 or not np.isfinite(largest := np.abs(floats).max()):
        return floats
    places = np.floor(-np.log10(float(np.spacing(largest.astype(dtype)))))
    # Whole numbers are exact already, and so are powers of ten up to 1e22.
    decimals = np.round(floats, int(np.clip(places, 0, 22)))
    return decimals if np.array_equal(decimals.astype(dtype), floats) else floats


def as_numbers(X: Data, name: str = "X", *, allow_infinite: bool = False) -> FloatArray:
    """Read a column of plain numbers."""
    column = as_column(X, name, allow_infinite=allow_infinite)
    if not isinstance(column, np.ndarray):
        raise ValueError(
            f"{name} holds times or durations, but numbers are needed here. Divide "
            "durations by a unit, such as pd.Timedelta('1D')."
        )
    return column


def as_times(X: Data, name: str = "X") -> pd.DatetimeIndex:
    """Read a column of datetimes, keeping their unit and zone."""
    column = as_column(X, name)
    if not isinstance(column, pd.DatetimeIndex):
        raise ValueError(
            f"{name} holds numbers or durations, but datetimes are needed here. "
            "Convert them with pd.to_datetime, stating their unit and origin."
        )
    return column


def read_weights(sample_weight: Data, rows: Any) -> FloatArray:
    """A score's weights, one for each of `rows`, scaled to sum to 1."""
    if sample_weight is None:
        return np.full(len(rows), 1 / len(rows))
    weights = as_numbers(sample_weight, "sample_weight")
    check_same_length(X=rows, sample_weight=weights)
    remedy = "Pass weights of at least 0, with a positive sum."
    refuse(weights < 0, weights, "sample_weight", "negative", remedy)
    if not weights.any():
        raise ValueError(f"sample_weight is zero throughout. {remedy}")
    return weights / weights.sum()


def one_dimensional(X: Data, name: str) -> Any:
    """X as a 1-D numpy array, or as a Series where numpy would lose its dtype."""
    if X is None:
        raise ValueError(
            f"This method requires {name} to be passed, but the target {name} is "
            "None. Pass one value for each observation."
        )
    if sparse.issparse(X):
        raise TypeError(f"{name} is sparse. Pass dense data, with {name}.toarray().")
    if isinstance(X, np.ma.MaskedArray):
        masked = np.ma.getmaskarray(X).ravel()
        refuse(masked, X.data.ravel(), name, "masked", f"Pass {name}.compressed().")
    if type(X).__module__.startswith("polars") and hasattr(X, "to_numpy"):
        X = _from_polars(X)
    if not isinstance(X, np.ndarray | pd.DataFrame) and hasattr(X, "to_pandas"):
        X = X.to_pandas()
    if isinstance(X, pd.Index | pd.api.extensions.ExtensionArray):
        X = pd.Series(X)
    if not isinstance(X, pd.Series | pd.DataFrame):
        X = _as_array(X, name)
    if X.ndim > 2 or (X.ndim == 2 and X.shape[1] != 1):
        raise ValueError(
            f"{name} must be one column, but has shape {X.shape}: "
            f"{int(np.prod(X.shape[1:]))} columns. Select one, as in {name}[:, 0] or "
            f"{name}['name']; if these are the values of one variable, ravel them."
        )
    if isinstance(X, pd.DataFrame):
        X = X.iloc[:, 0]
    if isinstance(X, pd.Series):
        is_plain = isinstance(X.dtype, np.dtype)
        return X.to_numpy() if is_plain else X
    return X.reshape(-1)


def _from_polars(X: Data) -> Any:
    """Not by `to_pandas`, which needs pyarrow."""
    if hasattr(X, "columns"):
        return _from_polars(X.to_series()) if X.width == 1 else X.to_numpy()
    if (zone := getattr(X.dtype, "time_zone", None)) is None:
        return X.to_numpy()
    return pd.Series(X.to_numpy()).dt.tz_localize("UTC").dt.tz_convert(zone)


def _as_array(X: Data, name: str) -> NDArray[Any]:
    try:
        values = np.asarray(X)
    except ValueError as error:
        raise ValueError(
            f"{name} has rows of unequal length. Pass one value for each row."
        ) from error
    # numpy turns [1.5, "a"] into text throughout, which would hide the offender.
    return np.asarray(X, dtype=object) if values.dtype.kind in "US" else values


def _from_times(values: Any, name: str) -> Column:
    if isinstance(values.dtype, pd.ArrowDtype):
        values = values.array.__arrow_array__().to_pandas()
    if values.dtype.kind != "m":
        return pd.DatetimeIndex(values)
    if np.datetime_data(values.dtype)[0] in ("Y", "M", "generic"):
        raise ValueError(
            f"{name} holds durations of no fixed length ({values.dtype}). Give them "
            "in days or a finer unit."
        )
    return pd.TimedeltaIndex(values)


def _from_objects(
    values: NDArray[np.object_], name: str, allow_infinite: bool
) -> Column:
    """Read Python objects, which must all be of the first one's kind."""
    kinds = np.array([_kind_of(value) for value in values])
    refuse(
        kinds == "other",
        values,
        name,
        "of text or another non-numeric type",
        "Convert them first, with pd.to_numeric or pd.to_datetime, or periods with "
        "to_timestamp(). Text is read only as ISO 8601 times, such as "
        "'2024-03-31 09:00'.",
    )
    remedy = "Pass numbers, datetimes or durations, not a mix."
    refuse(kinds != kinds[0], values, name, f"not of type {kinds[0]}", remedy)
    if kinds[0] == "number":
        return as_column(values.astype(float), name, allow_infinite=allow_infinite)
    if kinds[0] == "duration":
        return pd.TimedeltaIndex(list(values))
    if kinds[0] == "ISO 8601 text":
        return _from_text(values, name)
    _check_one_zone({str(getattr(value, "tzinfo", None)) for value in values}, name)
    if kinds[0] == "time of day":
        parts = np.array([(t.hour, t.minute, t.second, t.microsecond) for t in values])
        since_midnight = parts @ np.array([3_600 * 10**6, 60 * 10**6, 10**6, 1])
        return pd.TimedeltaIndex(since_midnight.astype("m8[us]"))
    return pd.DatetimeIndex(list(values))


def _from_text(values: NDArray[np.object_], name: str) -> pd.DatetimeIndex:
    text = pd.Series(values).str.strip()
    offsets = text.str.extract(_UTC_OFFSET)[0].fillna("None").unique()
    digits = (offset.replace(":", "").replace("Z", "+00") for offset in offsets)
    _check_one_zone({d if d == "None" else d.ljust(5, "0") for d in digits}, name)
    times = pd.DatetimeIndex(pd.to_datetime(text, format="ISO8601", errors="coerce"))
    remedy = "Mend those rows, or parse the column with pd.to_datetime."
    refuse(times.isna(), values, name, "of text that is no valid time", remedy)
    return times


def _check_one_zone(zones: set[str], name: str) -> None:
    if len(zones) > 1:
        raise ValueError(
            f"{name} mixes time zones ({', '.join(sorted(zones))}). If the instants "
            "matter, bring them to one zone with pd.to_datetime(..., utc=True) and "
            "tz_convert. If each stamp's own local clock matters, as for the busiest "
            "hour of people in several places, drop the offsets: "
            f"[pd.Timestamp(t).tz_localize(None) for t in {name}]."
        )


def _kind_of(value: object) -> str:
    # Durations first: numpy's timedelta64 is also an integer.
    if isinstance(value, _DURATION_TYPES):
        return "duration"
    if isinstance(value, _TIME_TYPES):
        return "datetime"
    if isinstance(value, str):
        return "ISO 8601 text" if _ISO_TIME.fullmatch(value) else "other"
    if isinstance(value, datetime.time):
        return "time of day"
    return "number" if isinstance(value, _NUMBER_TYPES) else "other"
