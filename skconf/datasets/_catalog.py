"""A simulated earthquake catalog whose mainshocks are known."""

from numbers import Real

import numpy as np
import pandas as pd
from sklearn.utils import Bunch, check_scalar

from skconf._typing import Seed
from skconf.datasets._samples import _generator

_MIN_MAGNITUDE, _MAX_MAGNITUDE = 3.0, 7.5
_KM_PER_DEGREE = 111.195


def make_catalog(
    n_mainshocks: int = 400, *, productivity: float = 0.25, random_state: Seed = 0
) -> Bunch:
    """Twenty years of earthquakes: Poisson mainshocks, each with its aftershocks.

    Mainshocks are uniform over a square of 8 degrees, with Gutenberg-Richter
    magnitudes from 3 to 7.5. Aftershocks are smaller than their mainshock, lie
    within a few rupture lengths of it and follow the modified Omori law.

    Parameters
    ----------
    n_mainshocks : int, default=400
        The number of mainshocks.
    productivity : float, default=0.25
        The mean number of aftershocks of a magnitude 3 event. It grows tenfold
        with each unit of magnitude. With 0 the catalog is Poisson.
    random_state : int, Generator, RandomState or None, default=0
        The seed.

    Returns
    -------
    Bunch
        ``X``, the catalog in time order; ``truth``, a mask of its mainshocks;
        ``labels``, each event's cluster; ``time_range``, the period watched.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> data = make_catalog(100)
    >>> list(data.X.columns)
    ['time', 'latitude', 'longitude', 'depth', 'magnitude']
    >>> int(data.truth.sum())
    100
    """
    rng = _generator(n_mainshocks, random_state)
    check_scalar(productivity, "productivity", Real, min_val=0)
    start, end = (pd.Timestamp(f"{year}-01-01", tz="UTC") for year in (2000, 2020))
    n_days = (end - start).days

    largest = _magnitudes(rng, np.full(n_mainshocks, _MAX_MAGNITUDE))
    n_aftershocks = rng.poisson(productivity * 10 ** (largest - _MIN_MAGNITUDE))
    mainshocks = np.arange(n_mainshocks)
    labels = np.concatenate([mainshocks, np.repeat(mainshocks, n_aftershocks)])
    size = len(labels)
    is_aftershock = np.arange(size) >= n_mainshocks

    delay = is_aftershock * 0.02 * rng.pareto(0.3, size)
    days = rng.uniform(0, n_days, n_mainshocks)[labels] + delay
    spread = is_aftershock * 10 ** (0.4 * largest[labels] - 1.5) / _KM_PER_DEGREE
    places = rng.uniform((30, -122), (38, -114), (n_mainshocks, 2))[labels]
    places += spread[:, np.newaxis] * rng.standard_normal((size, 2))
    depths = rng.uniform(5, 15, n_mainshocks)[labels] + rng.uniform(-2, 2, size)
    magnitudes = np.concatenate(
        [largest, _magnitudes(rng, largest[labels[is_aftershock]])]
    )

    rows = np.argsort(days, kind="stable")[: np.count_nonzero(days < n_days)]
    milliseconds = (days[rows] * 86_400_000).astype("m8[ms]")
    catalog = pd.DataFrame(
        {
            "time": (start + pd.TimedeltaIndex(milliseconds)).as_unit("us"),
            "latitude": places[rows, 0].round(4),
            "longitude": places[rows, 1].round(4),
            "depth": depths[rows].round(1),
            "magnitude": magnitudes[rows].round(2),
        }
    )
    return Bunch(
        X=catalog,
        truth=~is_aftershock[rows],
        labels=labels[rows],
        time_range=(start, end),
    )


def _magnitudes(rng: np.random.Generator, ceilings: np.ndarray) -> np.ndarray:
    """Gutenberg-Richter magnitudes with b = 1, each below its ceiling."""
    return _MIN_MAGNITUDE - np.log10(rng.uniform(10 ** (_MIN_MAGNITUDE - ceilings), 1))
