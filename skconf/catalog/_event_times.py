"""The transformer from a catalog to elapsed times."""

import datetime
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from skconf._sklearn import DURATION
from skconf._typing import Data, FloatArray
from skconf._validation import as_numbers, read_weights, refuse
from skconf.base import _Estimator
from skconf.catalog._containers import as_frame
from skconf.catalog._events import read_instants, time_column
from skconf.catalog._times import as_utc

_YEAR = pd.Timedelta(days=365.25)
_MICROSECOND = pd.Timedelta(microseconds=1)
# About 146,000 years, which leaves room for the origin in 64 bits.
_FARTHEST = 2.0**62


class EventTimes(TransformerMixin, _Estimator):
    """Turn a catalog, or bare times, into one column of elapsed time.

    It joins a catalog to the estimators that take one column. Rows and their order
    are kept. Bare times are welcome in every method, whatever ``fit`` was given, so
    the queries of a pipeline can be timestamps. Times with no zone are UTC.

    Parameters
    ----------
    unit : str or timedelta, default="D"
        The length of one unit: "s", "min", "h", "D", "W", "Y" (365.25 days), or any
        duration, such as "10D".
    origin : str or datetime, default=None
        The time that becomes 0. By default, the earliest time seen in ``fit``.

    Attributes
    ----------
    origin_ : Timestamp
        The time that becomes 0, in UTC.
    unit_ : Timedelta
        The length of one unit.
    n_features_in_ : int
        The number of columns seen in ``fit``.
    feature_names_in_ : ndarray of str
        Their names, if X was a frame.

    See Also
    --------
    read_catalog : Read a catalog from a file.

    Examples
    --------
    >>> from skconf.catalog import EventTimes
    >>> from skconf.datasets import make_catalog
    >>> catalog = make_catalog(100).X
    >>> times = EventTimes(origin="2000-01-01").fit(catalog)
    >>> times.transform(catalog).shape == (len(catalog), 1)
    True
    >>> times.transform(["2000-01-11", "2000-02-01 12:00"])
    array([[10. ],
           [31.5]])
    >>> times.inverse_transform([366])[0]
    Timestamp('2001-01-01 00:00:00+0000', tz='UTC')
    """

    # So that counts routed to a pipeline's last step need no request here.
    __metadata_request__fit = {"sample_weight": True}

    _parameter_constraints = {
        "unit": [*DURATION],
        "origin": [str, datetime.date, np.datetime64, None],
    }

    def __init__(
        self,
        unit: str | datetime.timedelta | np.timedelta64 = "D",
        *,
        origin: str | datetime.date | np.datetime64 | None = None,
    ) -> None:
        self.unit = unit
        self.origin = origin

    def fit(self, X: Data, y: Data = None, sample_weight: Data = None) -> Self:
        """Learn the origin.

        Parameters
        ----------
        X : DataFrame or array-like of datetimes
            A catalog, or one column of times.
        y : None
            Not used; any other value draws a warning.
        sample_weight : array-like of shape (n_events,), default=None
            How often each row occurs. A row of weight 0 cannot be the origin.

        Returns
        -------
        self
            This transformer.
        """
        X = as_frame(X)
        self._start_fit(X, y)
        unit = _read_unit(self.unit)
        times = read_instants(time_column(X), "X")
        times = times[read_weights(sample_weight, times) > 0]
        if self.origin is not None:
            times = read_instants([self.origin], "origin")
        self.origin_, self.unit_ = as_utc(times).min(), unit
        return self

    def fit_transform(
        self, X: Data, y: Data = None, sample_weight: Data = None
    ) -> FloatArray:
        """Learn the origin, and return the time from it to each row.

        Parameters
        ----------
        X : DataFrame or array-like of datetimes
            A catalog, or one column of times.
        y : None
            Not used. A pipeline hands every step the y that is meant for its last.
        sample_weight : array-like of shape (n_events,), default=None
            As for :meth:`fit`.

        Returns
        -------
        ndarray of shape (n_events, 1)
            Elapsed times.
        """
        return self.fit(X, sample_weight=sample_weight).transform(X)

    def transform(self, X: Data) -> FloatArray:
        """Return the time from the origin to each row, in units.

        Parameters
        ----------
        X : DataFrame or array-like of datetimes
            A catalog, or one column of times, which may be text like "1989-10-18".

        Returns
        -------
        ndarray of shape (n_events, 1)
            Elapsed times; negative before the origin.
        """
        check_is_fitted(self)
        origin, unit = self._in_microseconds()
        times = read_instants(time_column(X, screen=False), "X")
        return ((times - origin) / unit)[:, np.newaxis]

    def inverse_transform(self, X: Data) -> pd.DatetimeIndex:
        """Return the times that elapsed times stand for.

        Parameters
        ----------
        X : array-like of shape (n,) or (n, 1)
            Elapsed times, in units.

        Returns
        -------
        DatetimeIndex
            Times in UTC, to the microsecond; NaT for an infinite bound.
        """
        check_is_fitted(self)
        origin, unit = self._in_microseconds()
        elapsed = as_numbers(X, allow_infinite=True)
        finite = np.isfinite(elapsed)
        too_far = finite & (np.abs(elapsed) > _FARTHEST / unit)
        remedy = f"Pass elapsed times in units of {self.unit!r}."
        refuse(too_far, elapsed, "X", "beyond any date", remedy)
        ticks = np.rint(np.where(finite, elapsed, 0) * unit).astype(np.int64)
        return as_utc(np.where(finite, origin + ticks, pd.NaT.value))

    def get_feature_names_out(self, input_features: Data = None) -> NDArray[np.object_]:
        """Return the name of the output column, "elapsed_time".

        Parameters
        ----------
        input_features : array-like of str, default=None
            If given, it must equal ``feature_names_in_``.

        Returns
        -------
        ndarray of shape (1,)
            The name.
        """
        check_is_fitted(self)
        fitted = list(getattr(self, "feature_names_in_", []))
        if input_features is not None and fitted and list(input_features) != fitted:
            raise ValueError(
                f"input_features is not equal to feature_names_in_, {fitted}. "
                "Leave it out."
            )
        return np.array(["elapsed_time"], dtype=object)

    def _describe(self) -> tuple[str, str]:
        return (
            "times with no zone are UTC",
            f"0 is {self.origin_}, and 1 is {self.unit_} later",
        )

    def _in_microseconds(self) -> tuple[int, int]:
        origin = self.origin_.to_datetime64().astype("M8[us]").astype(np.int64)
        return int(origin), self.unit_ // _MICROSECOND

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = []
        return tags


def _read_unit(unit: Any) -> pd.Timedelta:
    problem = ValueError(
        f"unit={unit!r} is not a fixed duration of a whole number of microseconds. Use "
        "'s', 'min', 'h', 'D', 'W', 'Y' or a multiple, such as '10D'."
    )
    try:
        length = _parse_unit(unit) if isinstance(unit, str) else pd.Timedelta(unit)
    except (ValueError, OverflowError) as error:
        raise problem from error
    if not length >= _MICROSECOND or length % _MICROSECOND:
        raise problem
    return length


def _parse_unit(text: str) -> pd.Timedelta:
    name = text.lstrip("0123456789. ")
    count = text.removesuffix(name).strip()
    # pandas would read a bare "10" as nanoseconds, and "M" is no fixed length.
    if name in ("", "M"):
        raise ValueError(text)
    if name.lower() in ("y", "yr", "year", "years"):
        return float(count or 1) * _YEAR
    return pd.Timedelta(f"{count or 1}{'D' if name == 'd' else name}")
