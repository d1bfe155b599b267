"""The default on counts that are not Poisson."""

import ast
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import skconf.intensity
from skconf.exceptions import OverdispersionWarning, VacuousBoundWarning
from skconf.intensity import ArgmaxIntensitySet
from tests.intensity import naive
from tests.intensity.support import (
    centres,
    fit_table,
    negative_binomial,
    poisson_events,
    sine,
    table_bounds,
)
from tests.support import assert_covers, r_dataset

few_replicates = pytest.mark.filterwarnings(
    "ignore::skconf.exceptions.VacuousBoundWarning"
)


def sloping(seed, n_periods, shape=8):
    rng = np.random.default_rng(seed)
    return negative_binomial(
        rng, np.tile(np.linspace(150, 400, 8), (n_periods, 1)), shape
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("n_periods", [5, 9])
def test_set_equals_the_literal_flips_or_the_exact_rule(seed, n_periods):
    table = sloping(seed, n_periods)
    with pytest.warns(OverdispersionWarning, match="calibration='replicates'"):
        exact = table_bounds(table, calibration="exact")
    upper = table_bounds(table)
    by_flips = np.array([naive.flip_pvalue(table, cell) > 0.1 for cell in range(8)])
    assert_array_equal(upper == 1, by_flips | (exact == 1))
    assert np.all(upper >= exact)


@pytest.mark.parametrize("seed", range(2))
def test_bound_on_the_share_inverts_the_literal_flips(seed):
    table = sloping(seed, 10)
    expected = [naive.flip_bound(table, cell, 0.1) for cell in range(4)]
    assert min(expected) < 0.7
    assert_allclose(table_bounds(table)[:4], expected, atol=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_too_few_periods_for_flips_equal_the_paired_t(seed):
    table = sloping(seed, 6, shape=30)
    kept = table_bounds(table, confidence_level=0.99) == 1
    assert_array_equal(kept, naive.paired_t_set(table, 0.01))


@pytest.mark.parametrize("seed", range(4))
def test_simultaneous_paired_t_shares_the_error_among_all_cells(seed):
    table = sloping(seed, 6, shape=30)
    kept = table_bounds(table, confidence_level=0.95, simultaneous=True) == 1
    assert_array_equal(kept, naive.paired_t_set(table, 0.05 / 8))


def test_known_slope_allows_for_bursts_in_the_height_of_the_peak():
    table = sloping(0, 9)
    allowance = table_bounds(table, bias=1) - table_bounds(
        table, confidence_level=0.905
    )
    for_poisson = 1 / 8 / 2 / naive.least_peak_density(table.sum(axis=0), 0.005)
    assert allowance[0] > 1.1 * for_poisson


def test_a_cell_that_was_seldom_watched_is_not_judged_by_its_own_spread():
    table = negative_binomial(np.random.default_rng(0), np.full((30, 4), 200))
    table[:, 0] = [100, 101, *[0] * 28]
    watched = [(0, 8), *((start + 1, start + 4) for start in range(8, 120, 4))]
    assert table_bounds(table, time_range=watched)[0] == 1


LAWS = {
    "negative binomial": lambda rng, size: negative_binomial(rng, np.full(size, 50)),
    "mild": lambda rng, size: negative_binomial(rng, np.full(size, 50), 100),
    "bursts": lambda rng, size: rng.poisson(10 * rng.poisson(1, size)),
    "rare bursts": lambda rng, size: rng.poisson(10 * rng.poisson(0.3, size)),
}


@few_replicates
@pytest.mark.parametrize(
    ("law", "n_periods"),
    [
        ("negative binomial", 3),
        ("negative binomial", 30),
        ("mild", 3),
        ("bursts", 7),
        ("rare bursts", 7),
    ],
)
def test_flat_overdispersed_rate_is_covered(law, n_periods):
    # Every cell is a peak, so the share kept is the coverage. Its error is about 0.01.
    rng = np.random.default_rng(0)
    tables = (LAWS[law](rng, (n_periods, 24)) for _ in range(150))
    assert np.mean([fit_table(t, n_simulations=400).fraction_ for t in tables]) > 0.87


def test_share_of_the_peak_is_bounded():
    rng, ratio = np.random.default_rng(0), np.array([0.1, 0.5, 0.8, *[1] * 5])
    tables = (negative_binomial(rng, np.tile(80 * ratio, (8, 1))) for _ in range(300))
    upper = np.array([table_bounds(table) for table in tables])
    assert_covers(np.sum(upper >= ratio, axis=0).min(), 300, 0.9)
    assert np.median(upper[:, 0]) < 0.15


def test_all_cells_are_covered_at_once():
    rng = np.random.default_rng(0)
    tables = (LAWS["negative binomial"](rng, (9, 6)) for _ in range(200))
    kept = [fit_table(table, simultaneous=True).fraction_ == 1 for table in tables]
    assert_covers(sum(kept), 200, 0.9)


def test_periods_that_drift_together_count_as_fewer():
    rng, shares = np.random.default_rng(0), []
    for _ in range(100):
        means = rng.gamma(5, 10, (8, 6)).repeat(8, axis=0)
        shares.append(fit_table(rng.poisson(means), n_simulations=400).fraction_)
    assert np.mean(shares) > 0.85


def test_consecutive_days_of_tweets_hold_the_best_hour():
    times = pd.to_datetime(r_dataset("dslabs", "trump_tweets").created_at, utc=True)
    times = times.dt.tz_convert("America/New_York").dt.tz_localize(None)
    hours = (times - times.min().normalize()) // pd.Timedelta("1h")
    days = np.bincount(hours, minlength=hours.max() // 24 * 24 + 24).reshape(-1, 24)
    best = days.sum(axis=0).argmax()
    tables = (days[first : first + 100] for first in range(0, len(days) - 100, 23))
    kept = [table_bounds(table, n_simulations=400)[best] == 1 for table in tables]
    assert np.mean(kept) >= 0.88


def test_very_many_cells_are_covered_and_a_peak_is_found():
    means = np.full((20, 600), 50.0)
    means[:, :300] = 5
    upper = table_bounds(negative_binomial(np.random.default_rng(0), means))
    assert np.all(upper[:300] < 1)
    assert np.mean(upper[300:] == 1) > 0.9


def test_one_year_of_police_stops_with_tied_months():
    stops = pd.to_datetime(r_dataset("carData", "MplsStops").date)
    daily = stops.dt.tz_convert("America/Chicago").dt.date.value_counts().sort_index()
    days, rng = pd.DatetimeIndex(daily.index), np.random.default_rng(0)
    model, shares = ArgmaxIntensitySet(period="year", confidence_level=0.9), []
    for _ in range(150):
        model.fit(days, sample_weight=rng.permutation(daily))
        shares.append(model.fraction_)
    assert np.mean(shares) > 0.87
    assert (model.calibration_, model.guarantee_) == ("replicates", "approximate")
    model.set_params(calibration="exact").fit(days, sample_weight=daily)
    assert model.guarantee_ == "approximate"


@pytest.mark.parametrize(("expected", "n_bins"), [(200, 10), (500, 20), (20_000, 10)])
def test_one_period_of_poisson_events_gets_the_exact_set(expected, n_bins):
    rng = np.random.default_rng(0)
    for _ in range(20):
        events = poisson_events(rng, expected, 0.8)
        default, exact = (
            ArgmaxIntensitySet(period=1, n_bins=n_bins, calibration=name).fit(events)
            for name in ("auto", "exact")
        )
        assert_array_equal(*(m.predict_bounds(events).upper for m in (default, exact)))
        assert default.guarantee_ == "finite-sample"


@few_replicates
@pytest.mark.parametrize(
    ("n_periods", "shape", "options", "calibration", "guarantee"),
    [
        (10, 1e9, {}, "replicates", "finite-sample"),
        (10, 1e9, {"bias": "undersmooth"}, "replicates", "asymptotic"),
        (10, 1e9, {"fixed_size": True}, "exact", "finite-sample"),
        (10, 5, {}, "replicates", "asymptotic"),
        (10, 5, {"method": "kernel"}, "replicates", "asymptotic"),
        (3, 5, {}, "replicates", "approximate"),
        (1, 5, {}, "exact", "finite-sample"),
    ],
)
def test_guarantee_follows_the_data(n_periods, shape, options, calibration, guarantee):
    fitted = fit_table(sloping(0, n_periods, shape), **options)
    assert (fitted.calibration_, fitted.guarantee_) == (calibration, guarantee)


def test_two_overdispersed_periods_warn_that_they_say_nothing():
    with pytest.warns(VacuousBoundWarning, match="Five periods or more"):
        assert fit_table(sloping(1, 2)).fraction_ == 1


def test_replicates_by_name_need_replicates():
    with pytest.raises(ValueError, match="needs two periods"):
        fit_table(sloping(0, 1), calibration="replicates")


@pytest.mark.parametrize("expected", [20, 1000])
def test_kernel_covers_a_flat_poisson_rate(expected):
    rng = np.random.default_rng(0)
    model = ArgmaxIntensitySet(
        "kernel", period=1, time_range=(0, 1), confidence_level=0.9, n_simulations=200
    )
    shares = [model.fit(poisson_events(rng, expected)).fraction_ for _ in range(100)]
    assert np.mean(shares) > 0.885


@few_replicates
@pytest.mark.parametrize(("n_periods", "n_steps"), [(1, 400), (8, 48)])
def test_kernel_allows_for_overdispersion(n_periods, n_steps):
    rng, size = np.random.default_rng(0), (n_periods, n_steps)
    options = {"method": "kernel", "n_bins": 12, "bandwidth": n_steps / 10}
    tables = (LAWS["negative binomial"](rng, size) for _ in range(60))
    shares = [fit_table(t, n_simulations=200, **options).fraction_ for t in tables]
    assert np.mean(shares) > 0.87
    means = np.tile(50 * sine(centres(n_steps), 0.8), (n_periods, 1))
    assert fit_table(negative_binomial(rng, means), **options).fraction_ < 0.5


def test_rules_know_nothing_of_events():
    folder = Path(skconf.intensity.__file__).parent
    joins = {"__init__", "_argmax_set", "_methods", "_score"}

    def imports(path):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        return {n.split(".")[2] for n in names if n.startswith("skconf.intensity.")}

    for path in folder.glob("*.py"):
        assert path.stem in joins or "_events" not in imports(path)
    for path in folder.glob("_events/*.py"):
        assert imports(path) <= {"_events", "_table"}
