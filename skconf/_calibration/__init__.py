"""Every simulation in the package runs through here: seeded, chunked and cached."""

from skconf._calibration._cache import clear_cache
from skconf._calibration._quantiles import (
    binomial_interval,
    conservative_quantile,
    count_at_least,
    draws_for_level,
    simulated_pvalue,
)
from skconf._calibration._simulation import (
    parallel_map,
    resolve_seed,
    side_stream,
    simulate,
    simulation_options,
)

__all__ = [
    "binomial_interval",
    "clear_cache",
    "conservative_quantile",
    "count_at_least",
    "draws_for_level",
    "parallel_map",
    "resolve_seed",
    "side_stream",
    "simulate",
    "simulated_pvalue",
    "simulation_options",
]
