"""Coverage on simulated laws: the default, and the paper's two calibrations."""

import argparse
import warnings

import numpy as np
from scipy import stats

from benchmarks._tools import print_table
from skconf import TailQuantileUCB

LAWS = {
    "Burr XII (2, 2)": stats.burr12(2, 2),
    "Burr XII (3, 1)": stats.burr12(3, 1),
    "Burr III (3, 0.5)": stats.burr(3, 0.5),
    "Student's t (4), absolute": stats.t(4),
    "Student's t (4)": stats.t(4),
    "Student's t (2)": stats.t(2),
    "Fréchet (3)": stats.invweibull(3),
    "exponential": stats.expon(),
}
SIZES = (35, 50, 500, 5000)


def draw(name, law, n, n_samples):
    """Samples, and their true quantile at p = 0.1/n."""
    samples = law.rvs((n_samples, n), random_state=np.random.default_rng([1, n]))
    if name.endswith("absolute"):
        return np.abs(samples), law.isf(0.05 / n)
    return samples, law.isf(0.1 / n)


def ratios(samples, truth, **options):
    model, p = TailQuantileUCB(**options), 0.1 / samples.shape[1]
    return np.array([model.fit(X).predict_bounds(p).upper[0] for X in samples]) / truth


def cell(data, **options):
    found = ratios(*data, confidence_level=0.9, **options)
    return f"{100 * np.mean(found >= 1):.1f} / {100 * (np.median(found) - 1):z.0f}"


def heavy_tails(n_samples):
    for name, law in LAWS.items():
        data = {n: draw(name, law, n, n_samples) for n in SIZES}
        row = {"law": name} | {f"n = {n:,}": cell(data[n]) for n in SIZES}
        yield row | {
            f'`"{reference}"`, {n}': cell(data[n], reference=reference)
            for reference in ("exponential", "broad")
            for n in (50, 500)
        }


def other_levels(n_samples):
    for level in (0.95, 0.99):
        row = {"level": level}
        for n in SIZES:
            found = (
                ratios(*draw(name, law, n, n_samples), confidence_level=level)
                for name, law in LAWS.items()
            )
            row[f"n = {n:,}"] = f"{100 * min(np.mean(own >= 1) for own in found):.1f}"
        yield row


def stated_shapes(n_samples):
    for shape in (0, 0.25, 0.5, 0.75, 1):
        row = {"shape": str(shape)}
        for n in (50, 500):
            data = draw("", stats.genpareto(shape), n, n_samples)
            row[f"n = {n}"] = cell(data)
            row[f"stated, {n}"] = cell(data, max_heaviness=shape)
        yield row


TABLES = {
    "laws": ("Coverage % / median excess % of 90% bounds at p = 0.1/n", heavy_tails),
    "levels": ("The default's least coverage % over those laws", other_levels),
    "shapes": ("Pareto laws, without and with max_heaviness", stated_shapes),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=TABLES, nargs="?", default="laws")
    parser.add_argument("--samples", type=int, default=1000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    title, rows = TABLES[arguments.table]
    print_table(title, list(rows(arguments.samples)))


if __name__ == "__main__":
    main()
