"""Data as people record them: counts, durations, codes, runs and selected years."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal
from sklearn.pipeline import make_pipeline

from skconf.datasets import make_floods
from skconf.exceptions import ApproximationWarning, SkconfWarning
from skconf.tail import TailQuantileUCB, block_maxima

METHODS = ["gpd", "et", "qt", "etp", "qtp", "order"]
FLOODS = make_floods(80).X
P = np.array([0.5, 0.1, 0.01, 0.001])

doubtful = pytest.mark.filterwarnings("ignore::skconf.exceptions.ApproximationWarning")


def answers(model, group=None):
    return np.array([*model.predict_bounds(P, group), model.predict(P, group)])


class TestCounts:
    @doubtful
    @pytest.mark.parametrize("method", METHODS)
    def test_they_are_repeated_rows(self, method, rng):
        X = pd.Series(FLOODS.round(), pd.date_range("2001", periods=80, freq="W"))
        groups, counts = np.r_[2, np.arange(79) % 2], np.r_[0, rng.integers(0, 4, 79)]
        model = TailQuantileUCB(method, side="two-sided", n_simulations=300)
        counted = sklearn.clone(model).fit(X, groups=groups, sample_weight=counts)
        model.fit(X.repeat(counts), groups=groups.repeat(counts))
        assert counted.return_levels([0.1, 10]).equals(model.return_levels([0.1, 10]))
        assert counted.tail_heaviness_ == model.tail_heaviness_

    @doubtful
    @pytest.mark.parametrize("method", METHODS)
    @pytest.mark.parametrize("decay", [0.98, 0.999])
    def test_a_billion_observations(self, method, decay):
        X = np.arange(1.0, 1001)
        counts = np.rint(1e9 * (1 - decay) * decay ** (X - 1))
        model = TailQuantileUCB(method, n_simulations=300).fit(X, sample_weight=counts)
        truth = X[counts[::-1].cumsum()[::-1] > 1e-4 * counts.sum()][-1]
        assert truth - 0.5 <= model.predict_bounds(1e-4).upper[0] <= truth + 2
        assert model.predict_bounds(1e-10).upper[0] > X[counts > 0][-1]

    def test_too_long_a_tail_is_refused_at_once(self):
        with pytest.raises(ValueError, match="limit of 2,000,000"):
            TailQuantileUCB("qt", tail_size=10**8).fit(FLOODS, sample_weight=[1e7] * 80)

    @doubtful
    def test_they_are_routed(self):
        counts = np.arange(80) % 3
        with sklearn.config_context(enable_metadata_routing=True):
            step = TailQuantileUCB().set_fit_request(sample_weight=True)
            make_pipeline(step).fit(FLOODS, sample_weight=counts)
        expected = TailQuantileUCB().fit(FLOODS.repeat(counts))
        assert_array_equal(answers(step), answers(expected))

    def test_mistakes_are_named(self):
        with pytest.raises(ValueError, match="fractional"):
            TailQuantileUCB().fit(FLOODS, sample_weight=np.full(80, 0.5))
        with pytest.warns(SkconfWarning, match="sample_weight"):
            TailQuantileUCB().fit(FLOODS, np.ones(80))


@pytest.mark.parametrize("unit", ["ms", "ns"])
def test_durations_are_seconds(unit):
    waits = pd.to_timedelta(FLOODS.round(), "ms").as_unit(unit)
    model = TailQuantileUCB(resolution="1ms").fit(waits)
    plain = TailQuantileUCB(resolution=0.001).fit(FLOODS.round() / 1000)
    assert_allclose(answers(model), answers(plain))
    assert model.score(waits) == pytest.approx(plain.score(FLOODS.round() / 1000))
    assert "levels in seconds" in str(model.return_levels(100))


@pytest.mark.parametrize(
    "index",
    [
        pd.MultiIndex.from_product([["a", "b"], range(1950, 1990)]),
        pd.CategoricalIndex(np.arange(80) + 1900),
        pd.interval_range(1900, periods=80),
        pd.Index([1900, None, "x", (1, 2)] * 20),
        pd.Index([1900, None] * 40, dtype="Int64"),
    ],
    ids=["levels", "categories", "intervals", "mixed", "missing"],
)
def test_an_index_without_dates_changes_nothing(index):
    model = TailQuantileUCB().fit(pd.Series(FLOODS, index))
    assert_array_equal(answers(model), answers(TailQuantileUCB().fit(FLOODS)))


@pytest.mark.parametrize("p", [[0.5, 0.99, 0.9999], [0.25, 0.5, 0.95], [0.9]])
def test_percentiles_passed_for_probabilities(p):
    with pytest.warns(SkconfWarning, match="quantile_bounds"):
        TailQuantileUCB().fit(FLOODS).predict_bounds(p)


def test_minima_need_a_side():
    with pytest.warns(SkconfWarning, match="unsafe side.*side='lower'"):
        silent = TailQuantileUCB(tail="lower").fit(FLOODS)
    stated = TailQuantileUCB(tail="lower", side="upper").fit(FLOODS)
    assert_array_equal(silent.predict_bounds(P), stated.predict_bounds(P))


@doubtful
class TestStrayValues:
    @pytest.mark.parametrize("reference", ["auto", "broad"])
    @pytest.mark.parametrize("count", [1, 2, 60])
    def test_codes_are_named(self, count, reference):
        X = np.insert(make_floods(500).X.round(), 7 * np.arange(count), 9999)
        with pytest.warns(ApproximationWarning, match="outlying.*9999"):
            TailQuantileUCB(reference=reference, n_simulations=300).fit(X)

    def test_codes_among_minima(self):
        with pytest.warns(ApproximationWarning, match="outlying.*: -999,"):
            TailQuantileUCB(tail="lower", side="lower").fit(np.append(FLOODS, -999))

    def test_a_top_code_is_named(self):
        with pytest.warns(ApproximationWarning, match=r"200 \(\d+ times\).*capped"):
            TailQuantileUCB().fit(np.minimum(FLOODS, 200))

    def test_a_remote_bound_names_what_drives_it(self):
        model = TailQuantileUCB().fit(FLOODS.round())
        with pytest.warns(ApproximationWarning, match=f"1e-07.*{FLOODS.max():.0f},"):
            model.predict_bounds([0.01, 1e-7, 1e-9])


class TestDependence:
    @pytest.fixture
    def flow(self, rng):
        days = pd.date_range("1961-01-01", "2000-12-31")
        rain = rng.exponential(size=len(days)) ** 2
        return pd.Series(signal.lfilter([1], [1, -0.8], rain), days)

    def test_daily_flows(self, flow):
        for X in (flow, flow.sample(frac=1, random_state=0), flow.to_numpy()):
            with pytest.warns(ApproximationWarning, match="dependence.*block_maxima"):
                assert TailQuantileUCB("order").fit(X).guarantee_ == "approximate"
        TailQuantileUCB().fit(block_maxima(flow))

    def test_sorted_or_independent_rows_pass(self, flow, rng):
        values = flow.to_numpy()
        tables = [np.sort(values), np.sort(values.round())[::-1]]
        for X in [*tables, *rng.exponential(size=(100, 60))]:
            assert TailQuantileUCB("order").fit(X).guarantee_ == "finite-sample"

    def test_readings_carried_forward(self, rng):
        days = pd.date_range("2001", periods=500)
        filled = pd.Series(rng.exponential(size=500), days).resample("6h").ffill()
        with pytest.warns(ApproximationWarning, match="come in runs"):
            TailQuantileUCB().fit(filled)

    @pytest.mark.parametrize(
        "label",
        [
            lambda years: years,
            lambda years: years.astype(float),
            lambda years: years.astype(str),
            lambda years: pd.to_datetime(years.astype(str) + "-03-15"),
            lambda years: pd.MultiIndex.from_product([["Nidd"], years]),
        ],
        ids=["whole", "float", "text", "dates", "one level"],
    )
    def test_historic_floods(self, label):
        index = label(pd.Index([1897, 1919, 1927, *range(1930, 1974)]))
        historic = np.quantile(FLOODS, [0.97, 1, 0.9])
        with pytest.warns(ApproximationWarning, match="30 unrecorded years"):
            TailQuantileUCB().fit(pd.Series(np.r_[historic, FLOODS[:44]], index))
        TailQuantileUCB().fit(pd.Series(FLOODS[:47], index))


@pytest.mark.parametrize("method", METHODS[1:])
def test_state_of_the_first_release_opens(method):
    X = FLOODS.round(-1)
    options = {"side": "two-sided", "reference": "exponential", "n_simulations": 300}
    model = TailQuantileUCB(method, **options).fit(X)
    old = pickle.loads(pickle.dumps(model))
    del old.max_heaviness, old._is_duration_, old._samples_[0]["ranks"]
    old._samples_[0]["ordered"] = np.sort(X)[::-1]
    opened = pickle.loads(pickle.dumps(old))
    assert opened.return_levels([2, 100]).equals(model.return_levels([2, 100]))
    assert opened.get_params() == model.get_params()
