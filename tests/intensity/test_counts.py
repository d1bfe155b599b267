"""Counts as sample_weight, whole numbers, and the stretches that were watched."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

from skconf.exceptions import ApproximationWarning, SkconfWarning
from skconf.intensity import ArgmaxIntensitySet
from tests.intensity import naive
from tests.intensity.support import fit_table, negative_binomial
from tests.support import r_dataset
from tests.test_pickles import FOLDER, load

DAY, HOUR = pd.Timedelta("1D"), pd.Timedelta("1h")
HOURS = pd.date_range("2024-01-01", periods=24 * 70, freq="h")
COUNTS = np.random.default_rng(0).poisson(20, len(HOURS))


@pytest.mark.filterwarnings("ignore::skconf.exceptions.SkconfWarning")
@pytest.mark.parametrize("seed", range(24))
def test_counts_equal_repeated_rows(seed):
    rng = np.random.default_rng(seed)
    X, period = [
        (rng.uniform(0, 8.3, 300), 1),
        (rng.integers(60, size=300), None),
        (HOURS[rng.integers(400, size=300)].tz_localize("Asia/Tokyo"), "day"),
        (HOURS[rng.integers(1600, size=300)].normalize(), "week"),
    ][seed % 4]
    counts = negative_binomial(rng, np.full(300, 3), 1)
    model = ArgmaxIntensitySet(
        "kernel" if seed % 3 == 0 else "partition",
        period=period,
        bias=[None, "lipschitz", 2.0][rng.integers(3)],
        simultaneous=seed % 5 == 0,
        n_simulations=200,
    )
    counted = clone(model).fit(X, sample_weight=counts)
    repeated = model.fit(X.repeat(counts))
    assert_array_equal(counted.predict_bounds(X), repeated.predict_bounds(X))
    for name in ("counts_", "exposure_", "dispersion_", "guarantee_", "resolution_"):
        assert_array_equal(getattr(counted, name), getattr(repeated, name))
    held, weights = X[:50], counts[:50]
    assert counted.score(held, sample_weight=weights) == pytest.approx(
        repeated.score(held.repeat(weights))
    )


def test_counts_pass_through_a_pipeline():
    model, X = ArgmaxIntensitySet(period="day"), HOURS.to_frame()
    plain = make_pipeline(clone(model)).fit(X, argmaxintensityset__sample_weight=COUNTS)
    with config_context(enable_metadata_routing=True):
        routed = make_pipeline(model.set_fit_request(sample_weight=True))
        routed.fit(X, sample_weight=COUNTS)
    assert plain[-1].counts_.sum() == routed[-1].counts_.sum() == COUNTS.sum()


@pytest.mark.parametrize("method", ["partition", "kernel"])
def test_a_billion_events_as_counts(method):
    means = 1e6 * (1 + 0.01 * (HOURS[:1000].hour == 9))
    counts = np.random.default_rng(0).poisson(means)
    fitted = ArgmaxIntensitySet(method, period="day")
    fitted.fit(HOURS[:1000], sample_weight=counts)
    assert list(fitted.contains(["09:30", "12:00"])) == [True, False]
    assert fitted.counts_.sum() == counts.sum()


@pytest.mark.parametrize(("weight", "message"), [(-1, "negative"), (0.5, "fractional")])
def test_other_weights_are_refused(weight, message):
    with pytest.raises(ValueError, match=message):
        ArgmaxIntensitySet().fit([1, 2, 3], sample_weight=[1, weight, 1])


def test_counts_passed_as_y_warn():
    with pytest.warns(SkconfWarning, match="sample_weight"):
        ArgmaxIntensitySet().fit(HOURS, COUNTS)


def test_counts_by_date_find_monday():
    dates, counts = HOURS[::24], [1000, 1, 1, 1, 1, 1, 1] * 10
    fitted = ArgmaxIntensitySet(period="week").fit(dates, sample_weight=counts)
    assert fitted.interval_labels_ == ["Mon"]


@pytest.mark.parametrize(
    ("counts", "kept"),
    [
        ([12, 15, 20, 10, 19, 10, 11], [0, 1, 2, 3, 4, 5, 6]),
        ([200, 300, 200], [1]),
        ([200, *[300] * 50, 200], [*range(1, 51)]),
    ],
)
def test_whole_numbers_are_whole_cells(counts, kept):
    numbers = np.arange(len(counts))
    fitted = ArgmaxIntensitySet().fit(numbers, sample_weight=counts)
    assert list(fitted.counts_) == counts
    assert list(numbers[fitted.contains(numbers)]) == kept


@pytest.mark.parametrize("n_periods", [1, 5])
def test_summary_says_when_overdispersion_cannot_be_checked(n_periods):
    summary = fit_table(COUNTS[: 7 * n_periods].reshape(-1, 7)).summary()
    assert ("cannot be checked" in dict(summary.rows)["Assumed"]) == (n_periods == 1)


@pytest.mark.parametrize("n_months", [12, 13, 18, 25, 36, 48])
@pytest.mark.parametrize("day", [0, 14, -1])
@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_monthly_counts_make_no_peak_of_the_last_month(n_months, day, zone):
    months = pd.date_range("2021-01-01", periods=n_months, freq="MS") + day * DAY
    counts, model = 1000 * months.days_in_month, ArgmaxIntensitySet(period="year")
    model.fit(months.tz_localize(zone), sample_weight=counts)
    assert model.fraction_ == 1
    assert np.nanmin(model.predict(months)) > 0.96
    assert model.counts_.sum() == sum(counts)


def test_month_numbers_rule_out_the_quietest_month():
    months = pd.to_datetime(r_dataset("carData", "MplsStops").date).dt.month
    assert not ArgmaxIntensitySet().fit(months).contains([1, 12]).any()


def test_times_of_day_have_a_daily_period():
    counts = COUNTS + 20 * (HOURS.hour == 9)
    fitted = ArgmaxIntensitySet(period="day").fit(HOURS.time, sample_weight=counts)
    assert fitted.interval_labels_ == ["09:00 to 10:00"]
    assert fitted.contains("09:30")


@pytest.mark.parametrize("period", ["day", "week", None])
@pytest.mark.parametrize("missing", [[30], range(20, 30), range(7, 70, 14)])
def test_missing_days_warn_until_the_rest_is_listed(period, missing):
    is_seen = ~np.isin(np.arange(len(HOURS)) // 24, missing)
    hours, model = HOURS[is_seen], ArgmaxIntensitySet(period=period)
    counts = np.full(len(hours), 20)
    with pytest.warns(ApproximationWarning, match=f"in {len(missing)} whole days"):
        model.fit(hours, sample_weight=counts)
    model.set_params(time_range=[(day, day + DAY) for day in hours[::24]])
    assert model.fit(hours, sample_weight=counts).fraction_ == 1
    assert model.guarantee_ == "finite-sample"


def test_a_run_of_empty_periods_warns():
    events = np.random.default_rng(0).uniform(0, 200, 600)
    with pytest.warns(
        ApproximationWarning, match=r"whole periods.*after 79.*time_range"
    ):
        ArgmaxIntensitySet(period=1).fit(events[(events < 80) | (events > 110)])


@pytest.mark.parametrize(("bursts", "size"), [(0.1, 1), (0.3, 20), (1, 20), (6, 20)])
def test_days_that_are_empty_by_chance_do_not_warn(bursts, size):
    rng, days = np.random.default_rng(0), pd.date_range("2024-01-01", periods=364)
    for _ in range(15):
        # Nor do weekends that are always closed.
        counts = size * rng.poisson(bursts, 364) * (days.day_of_week < 5)
        ArgmaxIntensitySet(period="week").fit(days, sample_weight=counts)


@pytest.mark.parametrize("period", ["day", "week", "year"])
@pytest.mark.parametrize("seed", range(3))
def test_exposure_of_stretches_equals_a_walk_through_the_calendar(period, seed):
    rng = np.random.default_rng(seed)
    walk = pd.date_range("2016-02-20", "2016-11-20", freq="30min", tz="US/Eastern")
    # They overlap, and come in no order.
    starts = rng.integers(len(walk) - 700, size=12)
    ends = np.column_stack([starts, starts + 700])
    seen = walk[np.unique(np.concatenate([np.arange(*pair) for pair in ends]))]
    fitted = ArgmaxIntensitySet(
        period=period, time_range=[tuple(walk[pair]) for pair in ends], resolution=0
    ).fit(seen)
    cells = [naive.calendar_cell(time, period) for time in seen.to_pydatetime()]
    halves = np.bincount(cells, minlength=fitted.n_bins_)
    assert_array_equal(fitted.counts_, halves)
    assert_allclose(fitted.exposure_ * (np.diff(fitted.bin_edges_) / HOUR), halves / 2)


def test_a_pass_that_a_gap_breaks_is_left_out():
    # Busy by day only, and never watched on the night of the first Tuesday.
    is_open = (HOURS.hour >= 9) & (HOURS.hour < 17)
    model = ArgmaxIntensitySet(
        period="week",
        time_range=[("2024-01-02 08:00", "2024-03-11"), ("2024-01-01", "2024-01-02")],
    )
    model.fit(HOURS, sample_weight=10**5 * is_open)
    assert model.fraction_ == 1
    assert_allclose(model.predict(HOURS), 1)


def test_opening_hours_are_compared_as_watched():
    is_open = (HOURS.hour >= 9) & (HOURS.hour < 17)
    counts = (COUNTS + 8 * (HOURS.day_of_week == 2)) * is_open
    stretches = pd.DataFrame({"opens": HOURS[9::24], "closes": HOURS[17::24]})
    for time_range in (stretches, stretches.to_numpy()):
        model = ArgmaxIntensitySet(period="week", time_range=time_range)
        assert model.fit(HOURS, sample_weight=counts).interval_labels_ == ["Wed"]


@pytest.mark.parametrize("method", ["partition", "kernel"])
def test_a_gap_stays_in_the_set(method):
    events = np.random.default_rng(0).triangular(0, 1, 1, 5000)
    events = events[(events < 0.2) | (events > 0.4)]
    model = ArgmaxIntensitySet(method, time_range=[(None, 0.2), (0.4, None)])
    assert list(model.fit(events).contains([0.1, 0.3, 0.5])) == [False, True, False]
    with pytest.raises(ValueError, match=r"1 value outside time_range.*0\.3"):
        model.fit(np.append(events, 0.3))


def test_pickles_of_the_first_release_score_plot_and_refit():
    stored = load(FOLDER / "0.1.0.pkl.gz")
    rows = [row for row in stored if isinstance(row[0], ArgmaxIntensitySet)]
    assert len(rows) == 2
    for fitted, times, _ in rows:
        assert fitted.score(times) == fitted.score(times, sample_weight=[2] * 20)
        assert fitted.plot().spans_
        assert fitted.fit(times).counts_.sum() == len(times)
