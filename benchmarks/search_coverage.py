"""What picking the narrowest of five bands costs, and what the search costs instead."""

import warnings

import numpy as np
from scipy import stats

from benchmarks._tools import print_table
from skconf import ShapeRestrictedDensityBand, SimultaneousBandSearch
from skconf._calibration import binomial_interval
from skconf.exceptions import SkconfWarning

BANDWIDTHS = [10, 20, 40, 80, 160]


def decreasing(**params):
    return ShapeRestrictedDensityBand("decreasing", support=(0, None), **params)


def relative_width(band, x):
    lower, upper = band.predict_bounds(x)
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(upper), 1, (upper - lower) / (upper + lower)).mean()


def study(law, n_samples):
    """For each way of choosing: in each sample, whether it covered, and its width."""
    rng, x = np.random.default_rng(0), law.ppf(np.linspace(0.05, 0.95, 181))
    search = SimultaneousBandSearch(decreasing(), {"bandwidth": BANDWIDTHS})
    outcomes = {}
    for _ in range(n_samples):
        X = law.rvs(size=766, random_state=rng)
        bands = [decreasing(bandwidth=k).fit(X) for k in BANDWIDTHS]
        chosen = {
            "K = 40, fixed beforehand": bands[2],
            "the narrowest of five": max(bands, key=lambda band: band.score(x)),
            "`SimultaneousBandSearch`": search.fit(X),
            "the multiscale default": decreasing().fit(X),
        }
        for name, band in chosen.items():
            outcome = band.contains(law), relative_width(band, x)
            outcomes.setdefault(name, []).append(outcome)
    return {name: np.transpose(rows) for name, rows in outcomes.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore", SkconfWarning)
    uniform, exponential = study(stats.uniform(), 4000), study(stats.expon(), 200)
    rows = []
    for name, (covered, widths) in uniform.items():
        low, high = binomial_interval(int(covered.sum()), len(covered))
        rows.append(
            {
                "band": name,
                "coverage, uniform": f"{covered.mean():.1%} ({low:.1%} to {high:.1%})",
                "width, uniform": np.nanmean(widths),
                "width, exponential": np.nanmean(exponential[name][1]),
            }
        )
    print_table("Level 0.95, n = 766", rows)
