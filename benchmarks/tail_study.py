"""The simulation study of Breiman, Stone and Kooperberg (section 4), extended.

Coverage, median excess and bias of 90% upper bounds. `--all` prints every p and the
bias; by default only p = 0.1/n is shown, and held against a reference table.
"""

import argparse
import warnings

import numpy as np
from scipy import stats

from benchmarks._tools import print_table
from skconf import TailQuantileUCB
from skconf.tail._critical import interpolate
from skconf.tail._design import Design
from skconf.tail._exact import exact_multiplier
from skconf.tail._model import MAXIMUM, POWER, extrapolate, fit_tails

LEVEL = 0.9
HEAVINESS = (-0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4)
# Method, number of groups, replicates.
RUNS = [(method, 1, 40_000) for method in ("et", "qt", "etp", "qtp")] + [
    (method, 10, 5_000) for method in ("etp", "qtp")
]

# Coverage at p = 0.1/n from an independent implementation.
COLUMNS = [f"{name} {h:g}" for name in ("W", "LN") for h in (-0.2, 0, 0.2, 0.4)]
COLUMNS += ["GPD 0.2", "GPD 0.5"]
REFERENCE = {
    (50, "ET"): (93, 90, 86, 82, 92, 89, 84, 78, 84, 69),
    (50, "QT"): (99, 90, 90, 89, 99, 86, 83, 80, 84, 68),
    (50, "ETP"): (90, 90, 90, 90, 84, 84, 84, 84, 85, 79),
    (50, "QTP"): (90, 90, 90, 90, 85, 85, 85, 85, 85, 80),
    (50, "ETP10"): (90, 90, 90, 90, 87, 87, 87, 87, 86, 83),
    (500, "ET"): (92, 90, 88, 86, 92, 89, 85, 80, 83, 69),
    (500, "QT"): (92, 90, 90, 89, 91, 88, 86, 82, 84, 63),
    (500, "ETP"): (90, 90, 90, 90, 86, 86, 86, 86, 84, 80),
    (500, "QTP"): (90, 90, 90, 90, 86, 86, 86, 86, 84, 73),
    (500, "ETP10"): (90, 90, 90, 90, 87, 87, 87, 87, 85, 84),
}


def families():
    """Each base law, with the powers of it that are studied, by name."""
    for name, law in (
        ("W", stats.expon()),
        ("GG", stats.gamma(5)),
        ("LN", stats.lognorm(1)),
    ):
        # Section 3: the heaviness of Y^b is that of Y plus (b - 1) y' / y.
        low, y, high = law.isf(0.1 * np.exp([1e-3, 0, -1e-3]))
        slope, bend = (high - low) / 2e-3, (high - 2 * y + low) / 1e-6
        yield (
            law,
            {f"{name} {h:g}": 1 + (h - bend / slope) * y / slope for h in HEAVINESS},
        )
    for shape in (0.2, 0.5):
        yield stats.genpareto(shape), {f"GPD {shape}": 1}


def bounds_and_estimates(method, samples, p):
    """For descending samples of shape (groups, replicates, n): a row for each p.

    All replicates are fitted at once, with the estimator's own t. The first is also
    put through the estimator, to show that the two agree.
    """
    n_groups, _, n = samples.shape
    # Far more than the default, so that the table shows the method and not one seed.
    draws = 1_000_000 if method == "qt" else 100_000
    model = TailQuantileUCB(method, confidence_level=LEVEL, n_simulations=draws)
    model.fit(samples[:, 0].ravel(), groups=np.repeat(np.arange(n_groups), n))
    design, critical = (
        Design(*model._samples_[0]["design"]),
        model._samples_[0]["critical"],
    )
    blocks = np.array_split(samples[:, :, : design.depth], 50, axis=1)
    fits = [fit_tails(method, block, [design] * n_groups) for block in blocks]
    fit = np.concatenate(fits).reshape(-1, 5).T
    results = []
    for reach in np.log(design.tail_size / n / p)[:, np.newaxis]:
        if critical is None:
            t = exact_multiplier(n, design.tail_size, reach[0], LEVEL) - reach
        else:
            t = interpolate(critical[1], reach)
        estimate, scale = extrapolate(method, design, fit, reach)
        values = np.array([estimate + t * scale, estimate])
        if model.power_ is None:
            results.append(values + fit[MAXIMUM])
        else:
            power = np.maximum(fit[POWER], 1e-9)
            results.append(
                fit[MAXIMUM] * np.maximum(1 + power * values, 0) ** (1 / power)
            )
    upper, estimates = np.stack(results, axis=1)
    np.testing.assert_allclose(upper[0, 0], model.predict_bounds(p[0], 0).upper, 1e-4)
    return upper, estimates


def run(n, method, n_groups, replicates):
    """By law: coverage, median excess and bias in percent, at each of three p."""
    rng, p, results = np.random.default_rng(n), np.array([1, 0.1, 0.01]) / n, {}
    for law, powers in families():
        samples = -np.sort(-law.rvs((n_groups, replicates, n), random_state=rng))
        # The power methods commute with powers, so one fit serves a whole family.
        shared = bounds_and_estimates(method, samples, p) if "p" in method else None
        for name, power in powers.items():
            if shared is None:
                upper, estimates = bounds_and_estimates(method, samples**power, p)
            else:
                upper, estimates = (values**power for values in shared)
            truth = law.isf(p)[:, np.newaxis] ** power
            results[name] = 100 * np.array(
                [
                    np.mean(upper >= truth, axis=1),
                    np.median(upper / truth, axis=1) - 1,
                    np.mean(estimates / truth, axis=1) - 1,
                ]
            )
    return results


def show(title, results, columns, cell):
    rows = [
        {"n": n, "method": method} | {name: cell(by_law[name]) for name in columns}
        for (n, method), by_law in results.items()
    ]
    print_table(title, rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true")
    everything = parser.parse_args().all
    warnings.simplefilter("ignore", UserWarning)
    results = {
        (n, method.upper() + "10" * (n_groups > 1)): run(
            n, method, n_groups, replicates
        )
        for n in (50, 500)
        for method, n_groups, replicates in RUNS
    }
    title = "Coverage % / median excess % at p = 0.1/n"
    show(title, results, COLUMNS, lambda r: f"{r[0, 1]:.1f} / {r[1, 1]:.0f}")
    gaps = [
        abs(results[key][name][0, 1] - expected)
        for key, row in REFERENCE.items()
        for name, expected in zip(COLUMNS, row, strict=True)
    ]
    print(f"\nLargest gap from the reference coverage: {max(gaps):.2f} points")
    for j, p in enumerate(("1/n", "0.1/n", "0.01/n") if everything else ()):
        for _, names in families():
            title = f"Coverage % / median excess % / bias % at p = {p}"
            show(
                title,
                results,
                names,
                lambda r, j=j: "{:.1f} / {:.0f} / {:.0f}".format(*r[:, j]),
            )


if __name__ == "__main__":
    main()
