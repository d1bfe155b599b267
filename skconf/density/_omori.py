"""The modified Omori law, the parametric model to hold against an aftershock band."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from skconf._typing import Data, FloatArray
from skconf._validation import range_on_axis, read_axis, refuse


class OmoriLaw(NamedTuple):
    """The density proportional to ``(c + t) ** -q`` between `start` and `end`.

    Call it with elapsed times to get the density. :func:`fit_omori` returns one.

    Examples
    --------
    >>> from skconf import OmoriLaw
    >>> OmoriLaw(c=1.0, q=2.0, start=0.0, end=1.0)([0.0, 1.0, 2.0])
    array([2. , 0.5, 0. ])
    """

    c: float
    q: float
    start: float
    end: float

    def __call__(self, t: Data) -> FloatArray:
        t = _elapsed(t, "t")
        inside = (self.start <= t) & (t <= self.end)
        log_density = _log_density(self, np.clip(t, self.start, self.end))
        return np.where(inside, np.exp(log_density), 0.0)


def fit_omori(X: Data, support: tuple[Data, Data]) -> OmoriLaw:
    """Fit the modified Omori law to aftershock times by maximum likelihood.

    Parameters
    ----------
    X : array-like of shape (n_samples,) or (n_samples, 1)
        The times since the mainshock: numbers, or durations, which become days.
    support : (start, end)
        The period watched, in the same terms, with 0 <= start < end < infinity.

    Returns
    -------
    OmoriLaw
        The fitted density.

    Examples
    --------
    >>> from skconf import fit_omori
    >>> from skconf.datasets import make_aftershock_times
    >>> data = make_aftershock_times(5000)
    >>> law = fit_omori(data.X, data.support)
    >>> round(law.c, 2), round(law.q, 1)
    (0.05, 0.9)
    """
    times = _elapsed(X, "X")
    start, end = range_on_axis(support, read_axis(X)[1], "support")
    if not 0 <= start < end < np.inf:
        raise ValueError(
            f"support={support!r} must be the finite period watched, counted from the "
            "mainshock. Pass (start, end) with 0 <= start < end."
        )
    outside = (times < start) | (times > end)
    refuse(outside, times, "X", "outside the support", "Drop them, or widen support.")

    def law(parameters: FloatArray) -> OmoriLaw:
        log_share, q = parameters
        return OmoriLaw(float(end * np.exp(log_share)), float(q), start, end)

    fits = [
        optimize.minimize(
            lambda parameters: -_log_density(law(parameters), times).mean(),
            [log_share, 1.0],
            method="Nelder-Mead",
            bounds=[(-40, 10), (0, 50)],
            options={"xatol": 1e-7, "fatol": 1e-12},
        )
        for log_share in (-12, -4)
    ]
    return law(min(fits, key=lambda fit: fit.fun).x)


def _elapsed(X: Data, name: str) -> FloatArray:
    times, axis = read_axis(X, name)
    if axis["kind"] == "datetime":
        raise ValueError(
            f"{name} holds datetimes, but the Omori law is in time since the "
            f"mainshock. Subtract the mainshock's time from {name}."
        )
    return times


def _log_density(law: OmoriLaw, t: FloatArray) -> FloatArray:
    c, q, start, end = law
    span = np.log1p((end - start) / (c + start))
    # exprel keeps the normalising constant smooth through q = 1.
    total = (c + start) * span * special.exprel((1 - q) * span)
    return -q * np.log1p((t - start) / (c + start)) - np.log(total)
