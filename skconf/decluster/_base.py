"""What the declusterers share: rows in, rows out, cluster labels and plots."""

from abc import abstractmethod
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from skconf._typing import BoolArray, Data, FloatArray, IntArray
from skconf.base import BaseDeclusterer
from skconf.catalog._events import Events
from skconf.decluster._ordering import ordered_events
from skconf.plotting._decluster import CatalogMapDisplay, CumulativeCountDisplay


class CatalogDeclusterer(BaseDeclusterer):
    """A declusterer that decides on events in time order, and answers by row."""

    _displays: dict[str, Any] = {
        "map": CatalogMapDisplay,
        "counts": CumulativeCountDisplay,
    }

    @abstractmethod
    def _decluster(self, events: Events, rows: IntArray) -> BoolArray:
        """Return which events stay, and set the method's own fitted attributes."""

    def fit(self, X: Data, y: Data = None) -> Self:
        """Find the events that stay.

        Parameters
        ----------
        X : DataFrame
            The catalog, with ``time``, ``latitude``, ``longitude`` and
            ``magnitude`` or their usual spellings, in any row order.
        y : None
            Ignored.

        Returns
        -------
        self
            This declusterer, with ``keep_`` set.
        """
        self._start_fit(X)
        events, rows = ordered_events(_as_pandas(X))
        keep = self._decluster(events, rows)
        self.keep_ = by_row(keep, rows)
        self._events_ = events._asdict() | {"keep": keep}
        return self

    def transform(self, X: Data) -> pd.DataFrame:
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
        catalog = _as_pandas(X)
        return catalog.take(np.flatnonzero(self._keep_mask(catalog)))

    def fit_transform(self, X: Data, y: Data = None) -> pd.DataFrame:
        """Fit, and return the rows that stay.

        Parameters
        ----------
        X : DataFrame
            The catalog, as for :meth:`fit`.
        y : None
            Ignored.

        Returns
        -------
        DataFrame
            The rows that stay, with their columns, dtypes, index and order.
        """
        catalog = _as_pandas(X)
        return catalog.take(np.flatnonzero(self.fit(catalog).keep_))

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

    def _keep_mask(self, catalog: pd.DataFrame) -> BoolArray:
        # The fitted events get the fitted answer, which a search with a time limit
        # or a fresh random seed might not find again.
        if np.shape(catalog)[:1] == self.keep_.shape:
            events, rows = ordered_events(catalog)
            if all(
                np.array_equal(column, self._events_[name], equal_nan=True)
                for name, column in events._asdict().items()
            ):
                return by_row(self._events_["keep"], rows)
        return clone(self).fit(catalog).keep_

    def _set_labels(self, clusters: IntArray, rows: IntArray) -> None:
        """Number the clusters from 0, in the order in which they begin."""
        self.labels_ = by_row(pd.factorize(clusters)[0].astype(np.int64), rows)


def by_row(values: Any, rows: IntArray) -> Any:
    """Values in the events' order, moved to the order of the catalog's rows."""
    moved = np.empty_like(values)
    moved[rows] = values
    return moved


def roots(parent: IntArray) -> IntArray:
    """The root above each event, in a forest whose roots are their own parents."""
    while not np.array_equal(grandparent := parent[parent], parent):
        parent = grandparent
    return parent


def largest_of_each(clusters: IntArray, magnitude: FloatArray) -> BoolArray:
    """Mark the largest, then earliest, event of each cluster (named by an event)."""
    peak = np.full(len(clusters), -np.inf)
    np.maximum.at(peak, clusters, magnitude)
    candidates = np.flatnonzero(magnitude == peak[clusters])
    keep = np.zeros(len(clusters), dtype=bool)
    keep[candidates[np.unique(clusters[candidates], return_index=True)[1]]] = True
    return keep


def _as_pandas(X: Data) -> Data:
    is_other_frame = not isinstance(X, pd.DataFrame) and hasattr(X, "to_pandas")
    return X.to_pandas() if is_other_frame else X
