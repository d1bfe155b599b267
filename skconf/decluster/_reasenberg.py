"""Reasenberg's linked-window declustering."""

from numbers import Real

import numpy as np

from skconf._sklearn import NON_NEGATIVE, POSITIVE, PROBABILITY, Interval
from skconf._typing import BoolArray, IntArray
from skconf.catalog._events import Events
from skconf.decluster._base import ClusteringDeclusterer
from skconf.decluster._ordering import microseconds
from skconf.decluster._slices import run_in_slices


class ReasenbergDeclusterer(ClusteringDeclusterer):
    """Link events whose interaction zones meet, and keep each cluster's largest.

    An event links to the later ones within `rfact` of its crack radii,
    ``0.011 * 10 ** (0.4 * M)`` km, or within one crack radius of its cluster's
    biggest event so far. It looks ahead for as long as Omori's law needs to show the
    next event of the cluster with probability `p`. The arguments and their defaults
    are those of ZMAP. Where a depth is missing, the distance is epicentral; ``fit``
    warns if the catalog has none at all.

    Parameters
    ----------
    tau_min : float, default=1.0
        The look-ahead, in days, of an event in no cluster; also the shortest.
    tau_max : float, default=10.0
        The longest look-ahead, in days.
    p : float, default=0.95
        The probability of seeing the cluster's next event within the look-ahead.
    xk : float, default=0.5
        The share of the biggest magnitude by which the detection threshold rises
        during a cluster.
    xmeff : float, default=1.5
        The detection threshold outside clusters, as a magnitude. Usually it is set
        to the catalog's magnitude of completeness.
    rfact : float, default=10.0
        The radius of an event's zone, in crack radii.
    horizontal_error : float, default=1.5
        The error of an epicentre, in km. Distances are shortened by 1.5 times this.
    depth_error : float, default=2.0
        The error of a depth, in km. Differences in depth are shortened by this.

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
    n_features_in_ : int
        The number of columns seen in fit.
    feature_names_in_ : ndarray of str
        Their names.

    References
    ----------
    .. [1] P. Reasenberg (1985). Second-order moment of central California
       seismicity, 1969-1982. Journal of Geophysical Research 90, 5479-5495.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.decluster import ReasenbergDeclusterer
    >>> catalog = make_catalog(400).X
    >>> declusterer = ReasenbergDeclusterer(xmeff=3.0).fit(catalog)
    >>> len(catalog), int(declusterer.keep_.sum())
    (1677, 563)
    """

    _parameter_constraints = {
        "tau_min": [POSITIVE],
        "tau_max": [POSITIVE],
        "p": [PROBABILITY],
        "xk": [Interval(Real, 0, 1, closed="both")],
        "xmeff": [Interval(Real, -12, 12, closed="both")],
        "rfact": [POSITIVE],
        "horizontal_error": [NON_NEGATIVE],
        "depth_error": [NON_NEGATIVE],
    }
    _wanted = ("depth",)

    def __init__(
        self,
        *,
        tau_min: float = 1.0,
        tau_max: float = 10.0,
        p: float = 0.95,
        xk: float = 0.5,
        xmeff: float = 1.5,
        rfact: float = 10.0,
        horizontal_error: float = 1.5,
        depth_error: float = 2.0,
    ) -> None:
        self.tau_min = tau_min
        self.tau_max = tau_max
        self.p = p
        self.xk = xk
        self.xmeff = xmeff
        self.rfact = rfact
        self.horizontal_error = horizontal_error
        self.depth_error = depth_error

    def _definition(self) -> str:
        return (
            f"events interact within {self.rfact:g} crack radii, for {self.tau_min:g} "
            f"to {self.tau_max:g} days"
        )

    def _shortest_window(self, events: Events) -> float:
        return float(self.tau_min)

    def _decluster(self, events: Events, rows: IntArray) -> BoolArray:
        from skconf.decluster._interactions import Zones, link_interactions
        from skconf.decluster._sphere import latitude_bands

        if self.tau_min > self.tau_max:
            raise ValueError(
                f"tau_min={self.tau_min!r} is above tau_max={self.tau_max!r}. Lower "
                "the first or raise the second."
            )
        time, latitude, longitude, magnitude, depth = events
        above_threshold = np.maximum((1 - self.xk) * magnitude - self.xmeff, 0)
        tau_min, tau_max = microseconds(np.array([self.tau_min, self.tau_max], float))
        zones = Zones(
            crack_radius=0.011 * 10 ** (0.4 * magnitude),
            omori_factor=-np.log1p(-self.p) / 10 ** (2 * (above_threshold - 1) / 3),
            rfact=float(self.rfact),
            tau_min=float(tau_min),
            tau_max=float(tau_max),
            horizontal_slack=1.5 * float(self.horizontal_error),
            depth_slack=float(self.depth_error),
        )
        usual_km = zones.rfact * np.median(zones.crack_radius) + zones.horizontal_slack
        bands = latitude_bands(latitude, longitude, float(usual_km))
        n = len(time)
        parent, biggest = np.arange(n), np.full(n, -1)
        arrays = (time, magnitude, depth, zones, parent, biggest)
        run_in_slices(link_interactions, n, bands, *arrays)
        return self._set_clusters(parent, events, rows)
