"""What the declusterers share: rows in, rows out, cluster labels and plots."""

from abc import abstractmethod
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn import get_config
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from skconf._report import holding_back
from skconf._typing import BoolArray, Data, FloatArray, IntArray
from skconf.base import BaseDeclusterer
from skconf.catalog._containers import as_frame, to_polars
from skconf.catalog._events import Events, as_events
from skconf.catalog._screening import warn_of_coarse_times
from skconf.decluster._clusters import describe, mainshocks, roles, roots
from skconf.decluster._ordering import in_order
from skconf.plotting._decluster import CatalogMapDisplay, CumulativeCountDisplay


class CatalogDeclusterer(BaseDeclusterer):
    """A declusterer that decides on events in time order, and answers by row."""

    # The columns that it needs beside the time, and those that it uses if they exist.
    _required: tuple[str, ...] = ()
    _wanted: tuple[str, ...] = ()
    _displays: dict[str, Any] = {
        "map": CatalogMapDisplay,
        "counts": CumulativeCountDisplay,
    }

    @abstractmethod
    def _decluster(self, events: Events, rows: IntArray) -> BoolArray:
        """Return which events stay, and set the method's own fitted attributes."""

    @abstractmethod
    def _definition(self) -> str:
        """What the method takes for an event that goes, as a phrase."""

    def _describe(self) -> tuple[str, str]:
        kept = f"{self.keep_.sum():,} of {len(self.keep_):,} events stay"
        return self._definition(), kept

    def _shortest_window(self, events: Events) -> FloatArray | float:
        """The days to which each event's time must be known."""
        return np.inf

    def fit(self, X: Data, y: Data = None) -> Self:
        """Find the events that stay.

        Parameters
        ----------
        X : DataFrame
            The catalog, in any row order, with those of ``time``, ``latitude``,
            ``longitude``, ``depth`` and ``magnitude`` that the method uses, or their
            usual spellings. Or a polars or pyarrow table, or an ObsPy, SeismoStats or
            pyCSEP catalog.
        y : None
            Not used; any other value draws a warning.

        Returns
        -------
        self
            This declusterer, with ``keep_`` set.
        """
        catalog = as_frame(X)
        self._start_fit(catalog, y)
        events, rows = self._read(catalog)
        keep = self._decluster(events, rows)
        self.keep_ = by_row(keep, rows)
        self._events_ = events._asdict() | {"keep": keep}
        return self

    def transform(self, X: Data) -> Data:
        """Decluster a catalog, with the same arguments, leaving the fit as it is.

        Parameters
        ----------
        X : DataFrame
            The fitted catalog or any other.

        Returns
        -------
        DataFrame
            The rows that stay, with their columns, dtypes, index and order.
        """
        check_is_fitted(self)
        catalog = as_frame(X)
        return self._select(X, catalog, self._keep_mask(catalog))

    def fit_transform(self, X: Data, y: Data = None) -> Data:
        """Fit, and return the rows that stay.

        Parameters
        ----------
        X : DataFrame
            The catalog, as for :meth:`fit`.
        y : None
            Not used. A pipeline's later steps get it whole, with no rows dropped.

        Returns
        -------
        DataFrame
            The rows that stay, with their columns, dtypes, index and order.
        """
        catalog = as_frame(X)
        return self._select(X, catalog, self.fit(catalog).keep_)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Choose the kind of frame that holds the rows that stay.

        Parameters
        ----------
        transform : {"default", "pandas", "polars"} or None
            The first two give a pandas frame, with its index and dtypes as they came.
            None changes nothing.

        Returns
        -------
        self
            This declusterer.
        """
        if transform not in (None, "default", "pandas", "polars"):
            raise ValueError(
                f"transform={transform!r} is not available. Use 'default', 'pandas' or "
                "'polars'."
            )
        if transform is not None:
            # The attribute that scikit-learn's `clone` carries over.
            self._sklearn_output_config = {"transform": transform}
        return self

    def plot(self, ax: Any = None, *, kind: str = "map") -> Any:
        """Draw the fitted catalog's kept and removed events.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.
        kind : {"map", "counts", "proximity"}, default="map"
            Epicentres; cumulative counts against the Poisson line; or, for the
            nearest-neighbour method only, the proximities and their threshold.

        Returns
        -------
        CatalogMapDisplay, CumulativeCountDisplay or ProximityDisplay
            The drawn display.
        """
        if kind not in self._displays:
            raise ValueError(
                f"kind={kind!r} is not a plot of {type(self).__name__}. Choose one of "
                f"{list(self._displays)}."
            )
        return self._displays[kind].from_estimator(self, ax=ax)

    def _read(self, catalog: Data) -> tuple[Events, IntArray]:
        events = as_events(catalog, required=self._required, wanted=self._wanted)
        harm = "this method's windows cannot be trusted with them"
        warn_of_coarse_times(catalog, events.time, self._shortest_window(events), harm)
        return in_order(catalog, events)

    def _select(self, X: Data, catalog: pd.DataFrame, keep: BoolArray) -> Data:
        """The rows of X, whose frame is `catalog`, in the kind of frame asked for."""
        chosen = getattr(self, "_sklearn_output_config", {})
        if chosen.get("transform", get_config()["transform_output"]) != "polars":
            return catalog.take(np.flatnonzero(keep))
        if type(X).__module__.startswith("polars."):
            return X.filter(keep)
        return to_polars(catalog.take(np.flatnonzero(keep)))

    def _keep_mask(self, catalog: pd.DataFrame) -> BoolArray:
        # The fitted events get the fitted answer, which a search with a time limit
        # or a fresh random seed might not find again.
        if np.shape(catalog)[:1] == self.keep_.shape:
            # The fit has warned of these events, or the next one will.
            with holding_back():
                events, rows = self._read(catalog)
            if all(
                np.array_equal(column, self._events_[name], equal_nan=True)
                for name, column in events._asdict().items()
            ):
                return by_row(self._events_["keep"], rows)
        return clone(self).fit(catalog).keep_


class ClusteringDeclusterer(CatalogDeclusterer):
    """A declusterer that gathers events into clusters in space and time."""

    _required = ("latitude", "longitude", "magnitude")

    @property
    def clusters_(self) -> pd.DataFrame:
        """A row for each cluster, indexed by its label."""
        return describe(self._events_, self._ordered_labels("clusters_"), self._rows_)

    @property
    def roles_(self) -> NDArray[np.object_]:
        """Each row's role in its cluster."""
        labels = self._ordered_labels("roles_")
        magnitude = np.asarray(self._events_["magnitude"], dtype=float)
        return by_row(roles(labels, magnitude), self._rows_)

    def _ordered_labels(self, wanted: str) -> IntArray:
        check_is_fitted(self)
        if not hasattr(self, "_rows_"):
            raise AttributeError(f"{wanted} is not in a fit by skconf 0.1. Fit again.")
        return self.labels_[self._rows_]

    def _describe(self) -> tuple[str, str]:
        assumed, kept = super()._describe()
        sizes = np.bincount(self.labels_)
        clusters = f"clusters of two or more: {np.count_nonzero(sizes > 1):,}"
        return assumed, f"{kept}; {clusters}; the largest has {sizes.max():,}"

    def _set_clusters(
        self, parent: IntArray, events: Events, rows: IntArray
    ) -> BoolArray:
        """Record the trees of a forest as clusters, and mark the largest of each."""
        # Numbered from 0, in the order in which they begin.
        labels = pd.factorize(roots(parent))[0].astype(np.int64)
        self.labels_, self._rows_ = by_row(labels, rows), rows
        return mainshocks(labels, events.magnitude)[labels] == np.arange(len(labels))


def by_row(values: Any, rows: IntArray) -> Any:
    """Values in the events' order, moved to the order of the catalog's rows."""
    moved = np.empty_like(values)
    moved[rows] = values
    return moved
