"""The displays of a declustered catalog."""

from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from skconf._typing import BoolArray, FloatArray
from skconf.plotting._style import BLUE, GREY, ORANGE, VERMILION, get_axes, tidy_dates

# Past this many marks, vector files grow slow to open.
_MAX_VECTOR_MARKS = 5_000


def _fitted(estimator: Any, attribute: str, needed: str = "a declusterer") -> Any:
    check_is_fitted(estimator)
    if not hasattr(estimator, attribute):
        raise TypeError(
            f"This display needs {needed}, but got {type(estimator).__name__}. From "
            "a pipeline, pass the step itself, as in pipeline[0]."
        )
    return getattr(estimator, attribute)


class CatalogMapDisplay:
    """A map of the kept and the removed epicentres, sized by magnitude.

    Build it with a declusterer's ``plot`` method or with :meth:`from_estimator`.

    Parameters
    ----------
    longitude, latitude : ndarray of shape (n_events,)
        The epicentres, in degrees. A catalog across the date line is drawn whole.
    magnitude : ndarray of shape (n_events,)
        The magnitudes.
    keep : ndarray of bool, shape (n_events,)
        Which events stay.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    kept_, removed_ : matplotlib PathCollection
        The two sets of marks.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.decluster import GardnerKnopoffDeclusterer
    >>> display = GardnerKnopoffDeclusterer().fit(make_catalog().X).plot()
    >>> display.ax_.get_ylabel()
    'latitude (degrees north)'
    """

    def __init__(
        self,
        longitude: FloatArray,
        latitude: FloatArray,
        magnitude: FloatArray,
        keep: BoolArray,
    ) -> None:
        self.longitude = longitude
        self.latitude = latitude
        self.magnitude = magnitude
        self.keep = keep

    @classmethod
    def from_estimator(cls, estimator: Any, *, ax: Any = None) -> Self:
        """Draw the catalog that a declusterer was fitted on.

        Parameters
        ----------
        estimator : declusterer
            A fitted one.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        CatalogMapDisplay
            The drawn display.
        """
        events = _fitted(estimator, "_events_")
        columns = ("longitude", "latitude", "magnitude", "keep")
        if lacking := [name for name in columns[:2] if np.isnan(events[name]).any()]:
            raise ValueError(
                f"A map needs every event's {lacking[0]}, which the fitted catalog "
                "did not give. Use plot(kind='counts')."
            )
        return cls(*(events[name].copy() for name in columns)).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        CatalogMapDisplay
            This display.
        """
        self.ax_ = ax = get_axes(ax)
        self.figure_ = ax.figure
        x, y = _in_one_piece(np.asarray(self.longitude)), np.asarray(self.latitude)
        magnitude, keep = np.asarray(self.magnitude), np.asarray(self.keep, bool)
        smallest = float(np.clip(300 / np.sqrt(len(x)), 0.5, 12))
        known = magnitude[~np.isnan(magnitude)]
        low, high = (known.min(), known.max()) if len(known) else (0, 0)
        growth = np.nan_to_num(magnitude - low) / max(high - low, 3)
        area = smallest * (160 / smallest) ** growth

        def scatter(shown: BoolArray, name: str, **style: Any) -> Any:
            style["label"] = f"{name} ({np.count_nonzero(shown):,})"
            style["rasterized"] = len(x) > _MAX_VECTOR_MARKS
            return ax.scatter(x[shown], y[shown], area[shown], **style)

        self.removed_ = scatter(~keep, "removed", color=ORANGE, alpha=0.5, lw=0)
        ring = min(smallest / 6, 0.6)
        self.kept_ = scatter(keep, "kept", facecolor="none", edgecolor=BLUE, lw=ring)
        middle = np.radians((y.min() + y.max()) / 2)
        ax.set_aspect(1 / max(np.cos(middle), 0.1), adjustable="datalim")
        ax.set(xlabel="longitude (degrees east)", ylabel="latitude (degrees north)")
        # Finding the best corner takes seconds among many marks.
        corner = "best" if len(x) <= _MAX_VECTOR_MARKS else "upper right"
        title = f"M {low:.1f} to {high:.1f}" if len(known) else None
        for handle in ax.legend(loc=corner, title=title).legend_handles:
            if hasattr(handle, "set_sizes"):
                handle.set(sizes=[30], linewidth=0.8)
        return self


def _in_one_piece(longitude: FloatArray) -> FloatArray:
    """Longitudes from 0 to 360 if that makes the map clearly narrower."""
    eastward = longitude % 360
    return eastward if np.ptp(eastward) < np.ptp(longitude) - 30 else longitude


class CumulativeCountDisplay:
    """The running count of events, before and after declustering.

    The kept events of a Poisson process would stay near the straight line. Build it
    with a declusterer's ``plot(kind="counts")`` or with :meth:`from_estimator`.

    Parameters
    ----------
    time : ndarray of datetime64, shape (n_events,)
        The times of all events, in UTC.
    keep : ndarray of bool, shape (n_events,)
        Which events stay.
    time_range : pair of datetime64, optional
        The ends of the Poisson line. By default, the first and the last event.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    all_, kept_, line_ : matplotlib Line2D
        The two counts and the Poisson line.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.decluster import GardnerKnopoffDeclusterer
    >>> declusterer = GardnerKnopoffDeclusterer().fit(make_catalog().X)
    >>> declusterer.plot(kind="counts").line_.get_label()
    'Poisson, constant rate'
    """

    def __init__(self, time: Any, keep: BoolArray, *, time_range: Any = None) -> None:
        self.time = time
        self.keep = keep
        self.time_range = time_range

    @classmethod
    def from_estimator(cls, estimator: Any, *, ax: Any = None) -> Self:
        """Draw the catalog that a declusterer was fitted on.

        Parameters
        ----------
        estimator : declusterer
            A fitted one.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        CumulativeCountDisplay
            The drawn display.
        """
        events = _fitted(estimator, "_events_")
        time, keep = events["time"].astype("M8[us]"), events["keep"].copy()
        return cls(time, keep, time_range=getattr(estimator, "_period_", None)).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        CumulativeCountDisplay
            This display.
        """
        self.ax_ = ax = get_axes(ax)
        self.figure_ = ax.figure
        time = np.asarray(self.time, dtype="M8[us]")
        kept = time[np.asarray(self.keep, bool)]
        period = (
            (time.min(), time.max()) if self.time_range is None else self.time_range
        )
        ends = np.array(period, dtype="M8[us]")

        def staircase(times: Any, name: str, color: str) -> Any:
            x = np.concatenate([ends[:1], np.sort(times), ends[1:]])
            counts = np.minimum(np.arange(len(x)), len(times))
            label = f"{name} ({len(times):,})"
            return ax.step(x, counts, where="post", color=color, label=label)[0]

        self.all_ = staircase(time, "all events", GREY)
        self.kept_ = staircase(kept, "kept", BLUE)
        (self.line_,) = ax.plot(
            ends, [0, len(kept)], "--", color=VERMILION, label="Poisson, constant rate"
        )
        tidy_dates(ax)
        ax.set(xlabel="time (UTC)", ylabel="events so far")
        ax.legend(loc="upper left")
        return self


class ProximityDisplay:
    """A histogram of nearest-neighbour proximities, split at the threshold.

    Build it with ``plot(kind="proximity")`` or with :meth:`from_estimator`.

    Parameters
    ----------
    proximity : ndarray of shape (n_events,)
        Each event's proximity to its parent; infinite where it has none.
    threshold : float
        The largest proximity of a link that holds.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    line_ : matplotlib Line2D
        The threshold.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.decluster import NearestNeighborDeclusterer
    >>> declusterer = NearestNeighborDeclusterer(1e-5).fit(make_catalog().X)
    >>> declusterer.plot(kind="proximity").line_.get_label()
    'threshold 1e-05'
    """

    def __init__(self, proximity: FloatArray, threshold: float) -> None:
        self.proximity = proximity
        self.threshold = threshold

    @classmethod
    def from_estimator(cls, estimator: Any, *, ax: Any = None) -> Self:
        """Draw the proximities that a nearest-neighbour declusterer found.

        Parameters
        ----------
        estimator : NearestNeighborDeclusterer
            A fitted one.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        ProximityDisplay
            The drawn display.
        """
        proximity = _fitted(estimator, "proximity_", "a NearestNeighborDeclusterer")
        return cls(proximity.copy(), estimator.threshold_).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        ProximityDisplay
            This display.
        """
        self.ax_ = ax = get_axes(ax)
        self.figure_ = ax.figure
        logs, cut = np.log10(self.proximity), np.log10(self.threshold)
        logs = logs[np.isfinite(logs)]
        # Quarter decades, with an edge at the threshold.
        steps = 4 * (np.r_[logs, cut] - cut)
        edges = cut + np.arange(np.floor(steps.min()) - 1, steps.max() + 2) / 4
        for values, name, color in (
            (logs[logs <= cut], "linked", ORANGE),
            (logs[logs > cut], "cut", BLUE),
        ):
            ax.hist(values, edges, color=color, label=f"{name} ({len(values):,})")
        self.line_ = ax.axvline(
            cut, color=VERMILION, ls="--", label=f"threshold {self.threshold:.2g}"
        )
        ax.set(xlabel="log10 of the proximity to the parent", ylabel="events")
        ax.legend(loc="upper left")
        return self
