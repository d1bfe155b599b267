"""The log-concave and s-concave bands: coverage and width, at level 0.95."""

import warnings

import numpy as np
from scipy import stats

from benchmarks._tools import print_table
from skconf import ShapeRestrictedDensityBand
from skconf.exceptions import SkconfWarning
from tests.density import laws

# The number of samples at each n.
SAMPLES = {5: 100, 100: 100, 1_000: 200, 10_000: 50, 100_000: 25}
# A shape, a law, and a rounding step.
CASES = {
    "normal": ("log-concave", stats.norm(), 0),
    "uniform": ("log-concave", stats.uniform(), 0),
    "exponential": ("log-concave", stats.expon(), 0),
    "Laplace": ("log-concave", stats.laplace(), 0),
    "exponential, rounded to 0.1": ("log-concave", stats.expon(), 0.1),
    "t(3)": ("s-concave", stats.t(3), 0),
    "Cauchy": ("s-concave", stats.cauchy(), 0),
    "Pareto(1)": ("s-concave", stats.pareto(1), 0),
}


def study(shape, law, step, n, rng):
    """The share of bands that hold the law at every x, and their mean width."""
    band, hits, widths = ShapeRestrictedDensityBand(shape), 0, []
    x = law.ppf(np.linspace(0.05, 0.95, 181))
    for _ in range(SAMPLES[n]):
        X = law.rvs(size=n, random_state=rng)
        hits += band.fit(laws.rounded(X, step) if step else X).contains(law)
        if not band.is_empty_:
            widths.append(-band.score(x))
    return 100 * hits / SAMPLES[n], np.mean(widths)


if __name__ == "__main__":
    warnings.simplefilter("ignore", SkconfWarning)
    rng, tables = np.random.default_rng(0), ([], [])
    for name, case in CASES.items():
        results = np.array([study(*case, n, rng) for n in SAMPLES])
        for rows, figures in zip(tables, results.T, strict=True):
            by_size = dict(zip(map("{:,}".format, SAMPLES), figures, strict=True))
            rows.append({"shape": case[0], "law": name} | by_size)
    print_table(f"Coverage % by n; samples: {SAMPLES}", tables[0])
    print_table("Mean relative width of the bands that are not empty", tables[1])
