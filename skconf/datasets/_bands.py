"""Samples for the distribution band and the probability bands."""

from functools import partial
from numbers import Real

import numpy as np
from scipy import special, stats
from sklearn.utils import Bunch, check_scalar

from skconf._typing import Data, FloatArray, Seed
from skconf.datasets._samples import _generator


def make_latencies(n_samples: int = 2000, *, random_state: Seed = 0) -> Bunch:
    """A service's response times in milliseconds, with a slow mode and a timeout.

    Nine in ten are lognormal around 20 ms and the rest around 200 ms. Those that would
    pass 1,000 ms, about 1 in 200, end there.

    Parameters
    ----------
    n_samples : int, default=2000
        The number of requests.
    random_state : int, Generator, RandomState or None, default=0
        The seed.

    Returns
    -------
    Bunch
        ``X``, the times; ``truth(x)``, their distribution function.

    Examples
    --------
    >>> from skconf.datasets import make_latencies
    >>> make_latencies().truth([100, 999, 1000]).round(3)
    array([0.924, 0.995, 1.   ])
    """
    rng = _generator(n_samples, random_state)
    fast, slow = (law.rvs(n_samples, random_state=rng) for law in _modes())
    times = np.where(rng.random(n_samples) < _SLOW_SHARE, slow, fast)
    return Bunch(X=np.minimum(times, _TIMEOUT), truth=_latency_cdf)


_SLOW_SHARE, _TIMEOUT = 0.1, 1000.0


def _modes() -> tuple[Data, Data]:
    return stats.lognorm(0.4, scale=20), stats.lognorm(1.0, scale=200)


def _latency_cdf(x: Data) -> FloatArray:
    x = np.asarray(x, dtype=float).reshape(-1)
    fast, slow = (law.cdf(x) for law in _modes())
    return np.where(x < _TIMEOUT, fast + _SLOW_SHARE * (slow - fast), 1.0)


def make_risk_scores(
    n_samples: int = 2000, *, overconfidence: float = 3.0, random_state: Seed = 0
) -> Bunch:
    """A classifier's predicted probabilities, and the outcomes that followed.

    Parameters
    ----------
    n_samples : int, default=2000
        The number of predictions. They are uniform on (0, 1).
    overconfidence : float, default=3.0
        The predicted log odds over the true ones. At 1 the scores are calibrated.
    random_state : int, Generator, RandomState or None, default=0
        The seed.

    Returns
    -------
    Bunch
        ``X``, the scores, of shape (n_samples, 1); ``y``, 0 or 1; ``truth(x)``, the
        probability that y is 1 at the score x.

    Examples
    --------
    >>> from skconf.datasets import make_risk_scores
    >>> make_risk_scores().truth([0.5, 0.9]).round(2)
    array([0.5 , 0.68])
    """
    rng = _generator(n_samples, random_state)
    check_scalar(
        overconfidence, "overconfidence", Real, min_val=0, include_boundaries="neither"
    )
    truth = partial(_true_risk, overconfidence=overconfidence)
    scores = rng.random((n_samples, 1))
    outcomes = rng.random(n_samples) < truth(scores)
    return Bunch(X=scores, y=outcomes.astype(int), truth=truth)


def _true_risk(x: Data, *, overconfidence: float) -> FloatArray:
    log_odds = special.logit(np.asarray(x, dtype=float).reshape(-1))
    return special.expit(log_odds / overconfidence)
