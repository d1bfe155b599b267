"""Density bands: speed against point-by-point programs, by shape, and at large n."""

from functools import partial

import numpy as np
from scipy.optimize import linprog

from benchmarks._tools import best_time, print_table, run_fresh
from skconf import ShapeRestrictedDensityBand
from skconf.density._regions import make_region


def highs_bounds(z, least, most):
    """Two of the paper's programs at each knot, for a decreasing density."""
    widths, n_cells = np.diff(z), len(z) - 1
    cells = np.eye(n_cells)
    rows = np.vstack([cells * widths, -cells * widths, np.diff(cells, axis=0), widths])
    limits = np.r_[most, -least, np.zeros(n_cells - 1), 1]
    lower = [linprog(cell, rows, limits).fun for cell in cells[1:]]
    upper = [-linprog(-cell, rows, limits).fun for cell in cells[:-1]]
    return lower, upper


def against_highs():
    X = np.random.default_rng(0).exponential(size=766)
    band = ShapeRestrictedDensityBand("decreasing", support=(0, np.inf), bandwidth=10)
    region = make_region("spacings", len(X), 10)
    z = np.r_[0, np.sort(X)][region.ranks[:-1]]
    least, most = (c[:-1] for c in region.mass_limits(band.fit(X).critical_value_))
    knots = z[1:-1]
    np.testing.assert_allclose(
        band.predict_bounds(knots), highs_bounds(z, least, most), rtol=1e-6
    )
    baseline = best_time(lambda: highs_bounds(z, least, most))
    rows = [{"solver": "HiGHS, point by point", "ms": 1e3 * baseline, "speed-up": 1.0}]
    for solver in ("lp", "auto"):
        band.set_params(solver=solver)
        seconds = best_time(lambda: band.fit(X).predict_bounds(knots), repeats=10)
        rows.append(
            {
                "solver": f'`"{solver}"`',
                "ms": 1e3 * seconds,
                "speed-up": baseline / seconds,
            }
        )
    print_table("n = 766, K = 10, calibration cached; the bounds agree", rows)


def concave_shapes():
    rows, exact = [], np.random.default_rng(0).normal(size=1_000)
    for name, X in [("exact", exact), ("rounded to 0.1", exact.round(1))]:
        for shape in ("unimodal", "log-concave", "s-concave"):
            band = ShapeRestrictedDensityBand(shape).fit(X)
            seconds = best_time(partial(band.fit, X), repeats=5)
            rows.append({"data": name, "shape": shape, "ms": 1e3 * seconds})
    print_table("A fit to 1,000 normal values, calibration cached", rows)


def large_samples():
    sample = "X, counts = np.random.default_rng(0).exponential(size={}), None"
    table = "X = np.arange(1000) / 100; counts = np.rint(1e7 * np.exp(-X))"
    rows = []
    for name, data, shape, region in [
        ("10^6", sample.format(10**6), "decreasing", "auto"),
        ("10^6", sample.format(10**6), "decreasing", "graded"),
        ("10^6", sample.format(10**6), "log-concave", "auto"),
        ("10^6", sample.format(10**6), "s-concave", "auto"),
        ("10^7", sample.format(10**7), "decreasing", "auto"),
        ("10^7", sample.format(10**7), "decreasing", "graded"),
        ("10^9 in 1,000 rows", table, "decreasing", "auto"),
        ("10^9 in 1,000 rows", table, "log-concave", "auto"),
    ]:
        seconds, megabytes = run_fresh(
            "import numpy as np\n"
            f"from skconf import ShapeRestrictedDensityBand as Band\n{data}",
            f"band = Band({shape!r}, region={region!r}, support=(0, None))\n"
            "band.fit(X, sample_weight=counts).predict_bounds(X[:1000])",
        )
        rows.append(
            {"n": name, "shape": shape, "region": region}
            | {"seconds": seconds, "peak MB": megabytes}
        )
    print_table("A band in a new process, calibration included, one core", rows)


if __name__ == "__main__":
    against_highs()
    concave_shapes()
    large_samples()
