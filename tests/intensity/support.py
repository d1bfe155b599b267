import numpy as np

from skconf.intensity import ArgmaxIntensitySet


def centres(n_cells):
    return (np.arange(n_cells) + 0.5) / n_cells


def sine(t, amplitude=0.3):
    return 1 + amplitude * np.sin(2 * np.pi * t)


def poisson_events(rng, expected, amplitude=0.0, end=1.0):
    """A Poisson process on (0, end) whose rate is a sine of period 1, in order."""
    times = rng.uniform(0, end, rng.poisson(expected * (1 + amplitude)))
    is_kept = rng.uniform(0, 1 + amplitude, len(times)) < sine(times, amplitude)
    return np.sort(times[is_kept])


def fit_table(table, **options):
    """Fit the counts of a table of periods by cells, at level 0.90."""
    defaults = {
        "period": table.shape[1],
        "n_bins": table.shape[1],
        "time_range": [(0, table.size)],
        "resolution": 1,
        "confidence_level": 0.9,
    }
    model = ArgmaxIntensitySet(**defaults | options)
    return model.fit(np.arange(table.size), sample_weight=table.ravel())


def table_bounds(table, **options):
    cells = np.arange(table.shape[1]) + 0.5
    return fit_table(table, **options).predict_bounds(cells).upper


def negative_binomial(rng, means, shape=5):
    return rng.poisson(rng.gamma(shape, np.asarray(means) / shape))
