"""Nearest-neighbour declustering."""

from numbers import Real

import numpy as np

from skconf._report import warn
from skconf._sklearn import POSITIVE, Interval, StrOptions
from skconf._typing import BoolArray, FloatArray, IntArray
from skconf.catalog._events import Events
from skconf.decluster._base import ClusteringDeclusterer, by_row
from skconf.decluster._mixture import MIN_VALUES, boundary_between_modes
from skconf.exceptions import ApproximationWarning
from skconf.plotting._decluster import ProximityDisplay

# What Zaliapin and Ben-Zion found for southern California.
_USUAL_THRESHOLD = 1e-5


class NearestNeighborDeclusterer(ClusteringDeclusterer):
    """Link each event to its nearest earlier one, and cut the weak links.

    The proximity of an event to a strictly earlier one of magnitude M, t years and
    r km away, is ``t * r ** fractal_dimension * 10 ** (-b_value * M)``. Its parent
    is the event with the least. The links at or below the threshold form trees, and
    each tree keeps its largest event. Depth is not used.

    Parameters
    ----------
    threshold : float or "auto", default="auto"
        The largest proximity of a link that holds, such as 1e-5 (not its
        logarithm). "auto" fits two Gaussians to the log proximities and cuts where
        they are equally likely. If the catalog does not show two modes, it warns
        and uses 1e-5.
    fractal_dimension : float, default=1.6
        The fractal dimension of the epicentres.
    b_value : float, default=1.0
        The slope of the Gutenberg-Richter law. With 0, magnitudes play no part.
    min_distance : float, default=0.1
        Shorter distances, in km, count as this. Without a floor, events with the
        same rounded epicentre would be linked across any span of time.

    Attributes
    ----------
    keep_ : ndarray of bool, shape (n_events,)
        Which rows stay, by position: the largest, then earliest, of each cluster.
    labels_ : ndarray of int, shape (n_events,)
        Each row's cluster, numbered from 0 in the order in which clusters begin.
        A lone event is a cluster of one.
    roles_ : ndarray of str, shape (n_events,)
        Each row's place in its cluster: "mainshock" (the largest, then earliest),
        "foreshock", "aftershock", or "single" in a cluster of one.
    clusters_ : DataFrame
        A row for each label: the position of the ``mainshock`` and its ``time``,
        ``latitude``, ``longitude`` and ``magnitude``; the ``size`` in events; the
        ``duration`` from first to last; and the ``extent``, the km from the
        mainshock to the farthest epicentre.
    parent_ : ndarray of int, shape (n_events,)
        The position of each row's parent, whether or not the link holds; -1 where
        no event is earlier.
    proximity_ : ndarray of shape (n_events,)
        Each row's proximity to its parent; infinite where it has none.
    threshold_ : float
        The threshold used.
    n_features_in_ : int
        The number of columns seen in fit.
    feature_names_in_ : ndarray of str
        Their names.

    References
    ----------
    .. [1] I. Zaliapin, A. Gabrielov, V. Keilis-Borok and H. Wong (2008). Clustering
       analysis of seismicity and aftershock identification. Physical Review
       Letters 101, 018501.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.decluster import NearestNeighborDeclusterer
    >>> catalog = make_catalog(400).X
    >>> declusterer = NearestNeighborDeclusterer().fit(catalog)
    >>> int(declusterer.keep_.sum()), f"{declusterer.threshold_:.0e}"
    (398, '3e-04')
    """

    _parameter_constraints = {
        "threshold": [StrOptions({"auto"}), POSITIVE],
        "fractal_dimension": [Interval(Real, 0, 3, closed="right")],
        "b_value": [Interval(Real, 0, 5, closed="both")],
        "min_distance": [POSITIVE],
    }
    _displays = ClusteringDeclusterer._displays | {"proximity": ProximityDisplay}

    def __init__(
        self,
        threshold: float | str = "auto",
        *,
        fractal_dimension: float = 1.6,
        b_value: float = 1.0,
        min_distance: float = 0.1,
    ) -> None:
        self.threshold = threshold
        self.fractal_dimension = fractal_dimension
        self.b_value = b_value
        self.min_distance = min_distance

    def _definition(self) -> str:
        return (
            f"a proximity of at most {self.threshold_:.3g} links an event to its parent"
        )

    def _shortest_window(self, events: Events) -> float:
        # It has no window, but never links events of the same time.
        return 1.0

    def _decluster(self, events: Events, rows: IntArray) -> BoolArray:
        from skconf.decluster._parents import nearest_parents

        parent, proximity = nearest_parents(
            events,
            float(self.fractal_dimension),
            float(self.b_value),
            float(self.min_distance),
        )
        if self.threshold == "auto":
            self.threshold_ = _find_threshold(proximity[parent >= 0])
        else:
            self.threshold_ = float(self.threshold)
        self.parent_ = by_row(np.where(parent >= 0, rows[parent], -1), rows)
        self.proximity_ = by_row(proximity, rows)
        holds = proximity <= self.threshold_
        forest = np.where(holds, parent, np.arange(len(rows)))
        return self._set_clusters(forest, events, rows)


def _find_threshold(proximity: FloatArray) -> float:
    boundary = boundary_between_modes(np.log10(proximity))
    if boundary is not None:
        return 10**boundary
    too_few = len(proximity) < MIN_VALUES
    cause = "are too few to show" if too_few else "do not show"
    warn(
        f"The catalog's proximities {cause} a clustered and a background mode, so "
        f"the customary threshold {_USUAL_THRESHOLD:g} is used. Look at "
        "plot(kind='proximity'), and pass your own as threshold=...",
        ApproximationWarning,
    )
    return _USUAL_THRESHOLD
