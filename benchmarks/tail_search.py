"""Coverage of a bound whose `tail_size` was chosen by `GridSearchCV`."""

import warnings

import numpy as np
from scipy import stats
from sklearn.model_selection import GridSearchCV

from benchmarks._tools import print_table
from skconf import TailQuantileUCB

N, REPLICATES = 1000, 60
GRID = {"tail_size": [10, 30, 100, 300, 600]}
LAWS = {
    "exponential": stats.expon(),
    "lognormal (1)": stats.lognorm(1),
    "GPD 0.5": stats.genpareto(0.5),
}


def bounds(X):
    """Upper bounds at p = 0.1/n, by table column."""
    own, paper = (
        GridSearchCV(TailQuantileUCB(method), GRID, refit=False).fit(X).best_params_
        for method in ("gpd", "qtp")
    )
    # The score is blind to the reference, so one search serves both.
    columns = {
        "default": {},
        "searched": own,
        'searched, `"exponential"`': paper | {"reference": "exponential"},
        'searched, `"broad"`': paper | {"reference": "broad"},
    }
    models = (TailQuantileUCB(confidence_level=0.9, **p) for p in columns.values())
    upper = [model.fit(X).predict_bounds(0.1 / N).upper[0] for model in models]
    return dict(zip(columns, upper, strict=True))


def main():
    warnings.simplefilter("ignore", UserWarning)
    rng, rows = np.random.default_rng(0), []
    for name, law in LAWS.items():
        found = [bounds(X) for X in law.rvs((REPLICATES, N), random_state=rng)]
        row = {"law": name}
        for column in found[0]:
            excess = np.array([one[column] for one in found]) / law.isf(0.1 / N) - 1
            coverage = np.mean(excess >= 0)
            row[column] = f"{100 * coverage:.0f} / {100 * np.median(excess):z.0f}"
        rows.append(row)
    print_table("Coverage % / median excess % of 90% upper bounds at p = 0.1/n", rows)


if __name__ == "__main__":
    main()
