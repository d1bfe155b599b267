import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skconf._calibration import clear_cache
from skconf.datasets import make_floods
from skconf.exceptions import (
    ApproximationWarning,
    HeavyTailWarning,
    SkconfWarning,
    VacuousBoundWarning,
)
from skconf.tail import TailQuantileUCB, _critical, _exact
from tests.support import r_dataset

PAPER = ["et", "qt", "etp", "qtp"]
MODELS = ["gpd", *PAPER]
FLOODS = make_floods(80).X
P = np.array([0.5, 0.1, 0.01, 0.001])

doubtful = pytest.mark.filterwarnings("ignore::skconf.exceptions.ApproximationWarning")


def fit(X, method="auto", groups=None, **params):
    """With the paper's choice for "auto"; `test_pareto` has the default's own tests."""
    reference = "exponential" if method == "auto" else "auto"
    params = {
        "n_simulations": 1000,
        "side": "two-sided",
        "reference": reference,
    } | params
    return TailQuantileUCB(method, **params).fit(X, groups=groups)


def answers(model, group=None):
    return np.array(
        [*model.predict_bounds(P, group), model.predict(P[:3], group)[[0, 1, 2, 2]]]
    )


@pytest.mark.parametrize(
    ("n", "n_groups", "reference", "expected"),
    [
        (149, 1, "exponential", "qt"),
        (150, 1, "exponential", "qtp"),
        (30, 1, "broad", "qtp"),
        (30, 2, "exponential", "qtp"),
        (30, 5, "exponential", "etp"),
    ],
)
def test_auto(n, n_groups, reference, expected):
    groups = np.arange(n * n_groups) % n_groups
    model = fit(make_floods(n * n_groups).X, groups=groups, reference=reference)
    assert (model.method_, model.guarantee_) == (expected, "approximate")
    assert (model.power_ is None) == (expected == "qt")


@doubtful
@pytest.mark.parametrize("method", [*MODELS, "order"])
@pytest.mark.parametrize("level", [0.6, 0.99])
def test_everything_is_monotone_in_p(method, level, rng):
    p = np.r_[0.999, np.geomspace(0.89, 1e-12, 300), 1e-40, 1e-300]
    for law in (stats.uniform(), stats.expon(), stats.pareto(0.7)):
        for X in law.rvs((4, 40), random_state=rng):
            model = fit(X, method, confidence_level=level)
            lower, upper = model.predict_bounds(p)
            assert np.all(lower <= upper)
            for curve in (lower, upper, model.predict(p)):
                assert np.all(curve[1:] >= curve[:-1])
            assert np.isfinite(upper[p > 1e-3]).all() == (method != "order")
            assert upper[-1] == np.inf


def test_ordinary_quantiles_get_order_statistics():
    p = [0.5, 0.7]
    expected = fit(FLOODS, "order").predict_bounds(p)
    assert_array_equal(fit(FLOODS).predict_bounds(p), expected)


def test_two_sided_is_two_one_sided_bounds():
    lower, upper = (
        fit(FLOODS, side=side, confidence_level=0.95).predict_bounds(P)
        for side in ("lower", "upper")
    )
    both = fit(FLOODS, confidence_level=0.9).predict_bounds(P)
    assert_allclose(both, [lower.lower, upper.upper])
    assert np.all(lower.upper == np.inf) and np.all(upper.lower == -np.inf)


@pytest.mark.parametrize("method", [*MODELS, "order"])
def test_lower_tail_mirrors_the_upper(method):
    model, mirror = fit(FLOODS, method), fit(-FLOODS, method, tail="lower")
    assert_array_equal(-answers(mirror)[[1, 0, 2]], answers(model))
    assert mirror.score(-FLOODS) == model.score(FLOODS)


@pytest.mark.parametrize("method", [*MODELS, "order"])
@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_results_follow_the_unit_also_with_ties(method, unit):
    X = FLOODS.round(-1)
    assert_allclose(
        answers(fit(unit * X, method)), unit * answers(fit(X, method)), 1e-6
    )


@pytest.mark.parametrize("method", ["gpd", "et", "qt"])
def test_results_follow_the_origin(method):
    X = FLOODS.round(-1)
    assert_allclose(
        answers(fit(X - 1e12, method)) + 1e12, answers(fit(X, method)), 1e-4
    )


@doubtful
@pytest.mark.parametrize("method", ["etp", "qtp"])
@pytest.mark.parametrize("exponent", [1e-3, 40])
def test_power_methods_follow_any_power(method, exponent):
    model, raised = fit(FLOODS, method), fit(FLOODS**exponent, method)
    assert_allclose(raised.power_ * exponent, model.power_)
    assert_allclose(answers(raised) ** (1 / exponent), answers(model), rtol=1e-6)


def test_one_set_of_draws_serves_every_p_and_its_size_is_free_of_n(monkeypatch):
    drawn, draw = [], _critical.largest_exponentials

    def record(rng, size, n, ranks):
        drawn.append((size, len(ranks)))
        return draw(rng, size, n, ranks)

    monkeypatch.setattr(_critical, "largest_exponentials", record)
    clear_cache()
    for n in (500, 100_000):
        for level in (0.9, 0.9, 0.95):
            model = fit(make_floods(n).X, confidence_level=level)
            model.predict_bounds(np.geomspace(1e-3, 1e-7, 100))
        sizes, widths = np.transpose(drawn)
        assert sizes.sum() == 1000
        assert widths.max() <= 150
        drawn.clear()


class TestRealData:
    def test_nidd(self):
        with pytest.warns(ApproximationWarning, match="35 values.*'broad'"):
            model = TailQuantileUCB("qt", confidence_level=0.9).fit(
                r_dataset("evir", "nidd.annual")["dat"]
            )
        assert_allclose(model.predict(0.01), 311.873, rtol=1e-3)
        # 391.368 is the bound at t = 2, and the calibrated t is a little larger.
        assert 391.368 < model.predict_bounds(0.01).upper[0] < 440

    def test_danish(self):
        X = r_dataset("evir", "danish")["dat"]
        with pytest.warns(HeavyTailWarning, match="reference='broad'"):
            paper = fit(X)
        assert paper.tail_heaviness_interval_[0] > 0.4
        broad = fit(X, reference="broad")
        assert broad.predict_bounds(1e-4).upper > paper.predict_bounds(1e-4).upper

    def test_rain_was_read_in_hundredths_of_an_inch(self):
        model = fit(r_dataset("texmex", "rain")["dat"], "order")
        assert 0.1 <= model.resolution_ <= 0.3

    @pytest.mark.parametrize("method", ["auto", *MODELS])
    def test_rain_with_its_zeros_and_ties(self, method):
        X = r_dataset("texmex", "rain")["dat"]
        model = fit(X, method, side="upper")
        assert X.max() < model.predict_bounds(1 / 36525).upper[0] < 3 * X.max()


class TestWarnings:
    @pytest.mark.parametrize(
        ("shape", "least", "most"), [(0, 0, 0.1), (0.5, 0.9, 1)], ids=["light", "heavy"]
    )
    def test_heavy_tails_are_noticed(self, shape, least, most, rng):
        with warnings.catch_warnings(record=True, action="always") as caught:
            for X in stats.genpareto(shape).rvs((100, 300), random_state=rng):
                fit(X)
        assert {w.filename for w in caught} <= {__file__}
        assert (
            least <= [w.category for w in caught].count(HeavyTailWarning) / 100 <= most
        )

    def test_heaviness_is_judged_against_the_reference(self, rng):
        X = rng.pareto(0.8, 1000)
        fit(X, "qt", reference=[stats.expon(), stats.pareto(0.7)])
        with pytest.warns(HeavyTailWarning, match="against 0.65"):
            fit(X, "qt", reference="broad")

    def test_estimate_that_turns_back(self):
        model = fit(np.linspace(1, 2, 60))
        with pytest.warns(ApproximationWarning, match="turns back"):
            far, farther = model.predict([1e-5, 1e-9])
        assert far == farther > 1.9

    def test_099_for_001(self):
        with pytest.warns(SkconfWarning, match=r"pass p=0\.01"):
            fit(FLOODS).predict_bounds(0.99)

    def test_capped_values(self):
        with pytest.warns(ApproximationWarning, match="capped"):
            model = fit(np.minimum(FLOODS, 200), "et")
        assert model.predict_bounds(0.001).upper[0] >= 200


class TestAwkwardSamples:
    @pytest.mark.parametrize("method", PAPER)
    def test_ties_at_the_maximum(self, method):
        X = np.repeat([1.0, 2, 3], [30, 30, 55])
        assert 3.4 < fit(X, method, side="upper").predict_bounds(0.001).upper[0] < 8
        with pytest.raises(ValueError, match=r"most extreme.*resolution="):
            fit(X, method, resolution=0)

    def test_ties_are_spread_by_the_seed_and_stay_positive(self):
        X = np.repeat([0.1, 1.1, 2.1, 3.1], [50, 25, 10, 2])
        with warnings.catch_warnings(action="ignore", category=HeavyTailWarning):
            assert (
                len({fit(X, "qtp", random_state=seed).power_ for seed in (0, 1)}) == 2
            )

    @pytest.mark.parametrize("resolution", ["auto", 0])
    def test_constant(self, resolution):
        X = np.full(60, 7.0)
        with pytest.raises(ValueError, match=r"constant.*method='order'"):
            fit(X, resolution=resolution)
        model = fit(X, "order", resolution=resolution)
        assert_array_equal(model.predict_bounds([0.5, 0.001]), [[7, 7], [7, np.inf]])
        assert np.isnan(model.tail_heaviness_)

    def test_tail_that_is_not_positive(self):
        X = make_floods(200).X - 200
        with pytest.raises(ValueError, match=r"positive, but only \d+ are.*'qt'"):
            fit(X, "qtp")
        with pytest.warns(ApproximationWarning, match="uses 'qt' in place of 'qtp'"):
            assert_array_equal(answers(fit(X)), answers(fit(X, "qt")))
        with pytest.raises(ValueError, match="logarithms"):
            fit(FLOODS, "etp", tail="lower")

    def test_values_below_the_tail_only_count(self):
        X = np.where(np.median(FLOODS) > FLOODS, 0, FLOODS)
        first, second = (fit(v, "etp", resolution=0) for v in (X, FLOODS))
        assert_array_equal(first.predict_bounds(0.001), second.predict_bounds(0.001))

    @pytest.mark.parametrize("n", [1, 2, 9])
    def test_tiny_samples_get_a_valid_infinite_bound(self, n):
        with pytest.warns(VacuousBoundWarning, match="fewer than 10"):
            model = fit(FLOODS[:n])
        assert model.predict_bounds(0.01).upper[0] == np.inf
        assert np.isfinite(model.score(FLOODS))

    @doubtful
    @pytest.mark.parametrize("method", MODELS)
    def test_three_values_suffice(self, method):
        model = fit([1.0, 2.5, 7.0], method, side="upper", confidence_level=0.8)
        assert model.predict_bounds(0.01).upper[0] > 7
        assert np.isfinite(model.score(FLOODS))
        with pytest.raises(ValueError, match=r"1 sample,.*method='order'"):
            fit([1.0], method)


@pytest.mark.parametrize("p", [0, 1, -0.1, 100])
def test_p_outside_the_unit_interval(p):
    for method in (fit(FLOODS).predict, fit(FLOODS).predict_bounds):
        with pytest.raises(ValueError, match=r"outside \(0, 1\).*return_levels"):
            method([0.1, p])


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"tail_size": 81}, "between 3 and 80"),
        ({"tail_size": 2}, "between 3 and 80"),
        ({"method": "etp", "power_tail_size": 81}, "power_tail_size between"),
        ({"reference": []}, "list of frozen"),
        ({"reference": [stats.expon]}, "list of frozen"),
        ({"reference": [stats.poisson(3)]}, "continuous"),
        ({"reference": stats.expon}, "list of frozen"),
        ({"reference": [stats.pareto(-1)]}, "Check its parameters"),
        ({"reference": [stats.norm()], "method": "qtp"}, "loc="),
        ({"n_simulations": 10**9}, "past the limit"),
    ],
)
def test_options_that_cannot_work(params, message):
    with pytest.raises(ValueError, match=message):
        fit(FLOODS, **params)


class TestGroups:
    X = make_floods(190).X * np.repeat([1, 100, 3], [30, 100, 60])
    groups = np.repeat(["Ure", "Aire", "Nidd"], [30, 100, 60])

    def test_sizes_are_each_groups_own(self):
        model = fit(self.X, groups=self.groups)
        assert list(model.groups_) == ["Aire", "Nidd", "Ure"]
        assert list(model.tail_size_) == [34, 23, 12]
        table = model.return_levels([20, 50])
        assert list(table.group) == ["Aire", "Aire", "Nidd", "Nidd", "Ure", "Ure"]
        assert_allclose(
            table.upper[4:], model.predict_bounds([0.05, 0.02], "Ure").upper
        )

    @doubtful
    def test_without_a_power_groups_are_separate(self):
        together = fit(self.X, "qt", self.groups)
        assert_array_equal(answers(together, "Ure"), answers(fit(self.X[:30], "qt")))

    @pytest.mark.parametrize(
        "hold",
        [
            list,
            pd.Series,
            pd.Categorical,
            pd.DataFrame,
            lambda g: pd.array(g, "string"),
        ],
    )
    def test_labels_in_any_container_and_order(self, hold, rng):
        order = rng.permutation(190)
        shuffled = fit(self.X[order], groups=hold(self.groups[order]))
        expected = answers(fit(self.X, groups=self.groups), "Nidd")
        assert_array_equal(answers(shuffled, "Nidd"), expected)

    def test_mistakes_are_named(self):
        model = fit(self.X, groups=self.groups)
        for group in (None, "Ouse", ["Ure"]):
            with pytest.raises(ValueError, match="such as 'Aire', 'Nidd', 'Ure'"):
                model.predict_bounds(0.01, group)
        with pytest.raises(ValueError, match="fit saw no groups"):
            fit(FLOODS).predict_bounds(0.01, "Ure")
        for groups, message in [
            (self.groups[1:], "inconsistent"),
            ([None, *self.groups[1:]], "1 value missing"),
            ("river", "one column"),
            (np.ma.masked_equal(self.groups, "Ure"), "30 values masked"),
        ]:
            with pytest.raises(ValueError, match=message):
                fit(self.X, groups=groups)
        with pytest.raises(ValueError, match="group 'Ure' has 30 values"):
            fit(self.X, groups=self.groups, tail_size=40)


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs scipy 1.15")
@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_newer_scipy_laws_are_references(tail):
    X = stats.norm().rvs(80, random_state=0)
    old, *new = (
        fit(X, "et", reference=law, tail=tail).predict_bounds(P)
        for law in ([stats.norm()], [stats.Normal()], 2 * stats.Normal() + 1)
    )
    assert_allclose(new, [old, old], rtol=1e-6)
    if hasattr(stats, "Binomial"):
        with pytest.raises(ValueError, match="continuous"):
            fit(X, reference=stats.Binomial(n=9, p=0.5))


@doubtful
@pytest.mark.parametrize("tail_size", [2, 3, 80])
def test_et_interpolates_many_queries(tail_size):
    model, p = fit(FLOODS, "et", tail_size=tail_size), np.geomspace(0.8, 1e-7, 20_000)
    _exact.exact_multiplier.cache_clear()
    many = np.array(model.predict_bounds(p))
    assert _exact.exact_multiplier.cache_info().misses < 300
    # The exact solver's own two quadratures differ by about this much.
    assert_allclose(many[:, ::500], model.predict_bounds(p[::500]), rtol=1e-4)
