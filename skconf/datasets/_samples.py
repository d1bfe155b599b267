"""Samples for the density, regression, tail and intensity families."""

from functools import partial
from numbers import Integral, Real

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.utils import Bunch, check_scalar

from skconf._calibration import resolve_seed
from skconf._typing import Data, FloatArray, Seed
from skconf._validation import as_times


def _generator(n_samples: int, random_state: Seed) -> np.random.Generator:
    check_scalar(n_samples, "n_samples", Integral, min_val=1)
    return np.random.default_rng(resolve_seed(random_state))


def make_aftershock_times(n_samples: int = 766, *, random_state: Seed = 0) -> Bunch:
    """Days from a mainshock to its aftershocks, which have a decreasing density.

    The density is the modified Omori law, proportional to ``(t + 0.05) ** -0.9``
    over 250 days.

    Parameters
    ----------
    n_samples : int, default=766
        The number of aftershocks.
    random_state : int, Generator, RandomState or None, default=0
        The seed.

    Returns
    -------
    Bunch
        ``X``, the times; ``truth(t)``, their density; ``support``, its two ends.

    Examples
    --------
    >>> from skconf.datasets import make_aftershock_times
    >>> data = make_aftershock_times(100)
    >>> data.X.shape, data.support
    ((100,), (0.0, 250.0))
    """
    rng = _generator(n_samples, random_state)
    offset, exponent, days = 0.05, 0.9, 250.0
    first, last = offset ** (1 - exponent), (days + offset) ** (1 - exponent)
    times = rng.uniform(first, last, n_samples) ** (1 / (1 - exponent)) - offset
    scale = (1 - exponent) / (last - first)
    truth = partial(_omori, scale=scale, offset=offset, exponent=exponent, days=days)
    return Bunch(X=times, truth=truth, support=(0.0, days))


def _omori(
    t: Data, *, scale: float, offset: float, exponent: float, days: float
) -> FloatArray:
    t = np.asarray(t, dtype=float).reshape(-1)
    return np.where((t >= 0) & (t <= days), scale * (abs(t) + offset) ** -exponent, 0)


def make_convex_curve(
    n_samples: int = 500, *, noise: float = 0.3, random_state: Seed = 0
) -> Bunch:
    """Points around a convex median curve, with heavy-tailed noise that grows with x.

    Parameters
    ----------
    n_samples : int, default=500
        The number of points, with x uniform on (0, 1).
    noise : float, default=0.3
        The scale of the noise at x = 0.5. It is Student's t on 3 degrees of freedom.
    random_state : int, Generator, RandomState or None, default=0
        The seed.

    Returns
    -------
    Bunch
        ``X``, of shape (n_samples, 1); ``y``; ``truth(x)``, the median of y at x.

    Examples
    --------
    >>> from skconf.datasets import make_convex_curve
    >>> data = make_convex_curve(100)
    >>> data.X.shape, data.truth([0.4])
    ((100, 1), array([1.]))
    """
    rng = _generator(n_samples, random_state)
    check_scalar(noise, "noise", Real, min_val=0)
    x = rng.uniform(size=n_samples)
    y = _parabola(x) + noise * (0.5 + x) * rng.standard_t(3, n_samples)
    return Bunch(X=x[:, np.newaxis], y=y, truth=_parabola)


def _parabola(x: Data) -> FloatArray:
    return 1 + 10 * (np.asarray(x, dtype=float).reshape(-1) - 0.4) ** 2


def make_floods(n_samples: int = 60, *, random_state: Seed = 0) -> Bunch:
    """A river's yearly peak flows, from a Weibull law.

    Parameters
    ----------
    n_samples : int, default=60
        The number of years.
    random_state : int, Generator, RandomState or None, default=0
        The seed.

    Returns
    -------
    Bunch
        ``X``, the flows; ``truth(p)``, the flow exceeded with probability p.

    Examples
    --------
    >>> from skconf.datasets import make_floods
    >>> make_floods().truth([0.01]).round()
    array([415.])
    """
    law = stats.weibull_min(1.5, scale=150)
    rng = _generator(n_samples, random_state)
    return Bunch(X=law.rvs(n_samples, random_state=rng), truth=law.isf)


def make_arrivals(n_samples: int = 2000, *, random_state: Seed = 0) -> Bunch:
    """Timestamps over four weeks, from a daily rate that peaks at 17:30.

    Parameters
    ----------
    n_samples : int, default=2000
        The expected number of events. The actual number is Poisson.
    random_state : int, Generator, RandomState or None, default=0
        The seed.

    Returns
    -------
    Bunch
        ``X``, a Series of timestamps; ``truth(t)``, the rate at timestamps t over
        the peak rate; ``time_range``, the period watched; ``peak``, a timedelta
        from midnight.

    Examples
    --------
    >>> from skconf.datasets import make_arrivals
    >>> data = make_arrivals()
    >>> data.truth([data.time_range[0] + data.peak])
    array([1.])
    """
    rng = _generator(n_samples, random_state)
    start, end = pd.Timestamp("2024-01-01"), pd.Timestamp("2024-01-29")
    # Thin a constant rate; the mean of the relative rate is 1 / (1 + amplitude).
    n_candidates = rng.poisson(n_samples * (1 + _AMPLITUDE))
    seconds = np.sort(rng.integers((end - start).total_seconds(), size=n_candidates))
    times = start + pd.to_timedelta(seconds, unit="s")
    kept = rng.random(n_candidates) < _rate_at_day_fraction(seconds / 86_400)
    return Bunch(
        X=pd.Series(times[kept], name="time"),
        truth=_relative_rate,
        time_range=(start, end),
        peak=_PEAK,
    )


_AMPLITUDE = 0.7
_PEAK = pd.Timedelta(hours=17, minutes=30)


def _relative_rate(t: Data) -> FloatArray:
    times = as_times(t, "t")
    days = (times - times.normalize()) / pd.Timedelta(days=1)
    return _rate_at_day_fraction(np.asarray(days))


def _rate_at_day_fraction(days: Data) -> FloatArray:
    phase = 2 * np.pi * (days - _PEAK / pd.Timedelta(days=1))
    return (1 + _AMPLITUDE * np.cos(phase)) / (1 + _AMPLITUDE)
