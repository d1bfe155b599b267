import numpy as np


def centres(n_cells):
    return (np.arange(n_cells) + 0.5) / n_cells


def sine(t, amplitude=0.3):
    return 1 + amplitude * np.sin(2 * np.pi * t)


def poisson_events(rng, expected, amplitude=0.0, end=1.0):
    """A Poisson process on (0, end) whose rate is a sine of period 1, in order."""
    times = rng.uniform(0, end, rng.poisson(expected * (1 + amplitude)))
    is_kept = rng.uniform(0, 1 + amplitude, len(times)) < sine(times, amplitude)
    return np.sort(times[is_kept])
