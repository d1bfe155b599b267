import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.testing import assert_array_equal
from sklearn.datasets import make_classification
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import LinearSVC

from skconf import (
    CalibrationBand,
    MonotoneProbabilityBand,
    ShapeRejectedWarning,
    VacuousBoundWarning,
    make_pipeline,
    make_risk_scores,
)

DATA = make_risk_scores(300)
X, Y = DATA.X[:, 0], DATA.y
WORDS = np.where(Y, "ill", "well")
both_classes = pytest.mark.parametrize(
    "kind", [CalibrationBand, MonotoneProbabilityBand]
)


def assert_same(first, second):
    assert_array_equal(first.predict_bounds(X), second.predict_bounds(X))
    assert_array_equal(first.predict(X), second.predict(X))


LABELS = {
    "booleans": (Y == 1, None),
    "False": (Y == 0, False),
    "floats": (Y.astype(np.float32), None),
    "signs": (2 * Y - 1, None),
    "numbers": (5 - 2 * Y, np.int64(3)),
    "text": (WORDS, "ill"),
    "list": (WORDS.tolist(), "ill"),
    "frame": (pd.DataFrame({"y": WORDS}), "ill"),
    "categorical": (pd.Categorical(WORDS, ["dead", "well", "ill"]), "ill"),
    "nullable": (pd.Series(Y == 1, dtype="boolean"), None),
    "Arrow": (pd.Series(WORDS, dtype="string[pyarrow]"), "ill"),
    "one against the rest": (np.where(Y, 0, 1 + np.arange(300) % 3), 0),
}


@both_classes
@pytest.mark.parametrize(("y", "pos_label"), LABELS.values(), ids=LABELS)
def test_labels_of_any_kind(kind, y, pos_label):
    band, expected = kind(pos_label=pos_label).fit(X, y), kind().fit(X, Y)
    assert_same(band, expected)
    assert band.score(X, y) == expected.score(X, Y)


@both_classes
@pytest.mark.parametrize(
    ("y", "pos_label", "message"),
    [
        (WORDS, None, "2 classes.*pos_label"),
        (Y + 1, None, "2 classes.*pos_label"),
        (np.arange(300) % 3, None, "3 classes.*against the rest"),
        (WORDS, "Ill", "'Ill' is not among them"),
        (0 * Y, "1", "'1' is not among them"),
        (X, 1, "continuous.*first"),
        (np.r_[Y[:5], np.nan, Y[6:]], None, "1 value missing.*position 5"),
        ([None, *WORDS[1:]], "ill", "1 value missing.*position 0"),
        (Y[1:], None, "inconsistent"),
        (None, None, "None"),
    ],
)
def test_bad_labels_are_named(kind, y, pos_label, message):
    with pytest.raises(ValueError, match=message):
        kind(pos_label=pos_label).fit(X, y)


def test_an_event_that_never_happened():
    band = MonotoneProbabilityBand(pos_label="ill").fit([1] * 300, ["well"] * 300)
    assert band.predict_bounds([1]) == (0, pytest.approx(1 - 0.025 ** (1 / 300)))


def test_scores_must_be_probabilities():
    with pytest.raises(ValueError, match=r"y_prob has 1 value outside \[0, 1\].*1.5"):
        CalibrationBand().fit(np.r_[1.5, X[1:]], Y)
    with pytest.raises(ValueError, match=r"predict_proba\(X\)\[:, 1\]"):
        CalibrationBand().fit(np.c_[1 - X, X], Y)
    with pytest.raises(ValueError, match="outside"):
        CalibrationBand().fit(y_prob=X, y_true=Y).predict_bounds([50])


@both_classes
def test_counts_are_repeated_rows_in_a_pipeline_too(kind):
    counts = np.random.default_rng(0).poisson(1.5, 300)
    y = np.where(counts > 0, Y, 7)
    expected = kind().fit(np.repeat(X, counts), np.repeat(y, counts))
    assert_same(kind().fit(X, y, sample_weight=counts), expected)
    with sklearn.config_context(enable_metadata_routing=True):
        assert list(kind().get_metadata_routing().fit.requests) == ["sample_weight"]
        band = kind().set_fit_request(sample_weight=True)
        pipe = make_pipeline(FunctionTransformer(), band)
        assert_same(pipe.fit(DATA.X, y, sample_weight=counts), expected)
    with pytest.raises(ValueError, match="whole numbers"):
        kind().fit(X, Y, sample_weight=X)
    with pytest.raises(ValueError, match="past the limit"):
        kind().fit(X, Y, sample_weight=np.full(300, 10**10))


def test_a_huge_group_does_not_blur_a_small_one():
    band = CalibrationBand().fit([0.001, 0.001, 0.2], [0, 1, 1], [10**11, 10**8, 40])
    assert band.predict_bounds([0.2]).lower[0] > 0.85


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e12, 0), (1e3, 1.7e9)])
def test_band_ignores_the_units(scale, shift):
    x = scale * X + shift
    expected = MonotoneProbabilityBand().fit(X, Y).predict_bounds(X)
    assert_array_equal(MonotoneProbabilityBand().fit(x, Y).predict_bounds(x), expected)


@both_classes
def test_a_falling_curve_empties_the_band(kind):
    with pytest.warns(ShapeRejectedWarning, match="pos_label"):
        band = kind().fit(X, X < 0.5)
    assert band.is_empty_ and np.isnan(band.predict_bounds(X)).all()
    assert band.score(X, X < 0.5) == -1 and not band.contains(lambda x: 0.5)
    assert getattr(band, "reject_", True)
    assert "contradict" in dict(band.summary().rows)["Finding"]
    assert "rejected" in band.plot().line_.get_label()


@pytest.mark.filterwarnings("ignore::skconf.ShapeRejectedWarning")
def test_grid_search_finds_the_direction():
    grid = {"shape": ["increasing", "decreasing"]}
    search = GridSearchCV(MonotoneProbabilityBand(), grid, cv=3).fit(-DATA.X, Y)
    assert search.best_params_ == {"shape": "decreasing"}


def test_a_table_without_its_counts_is_flagged():
    with pytest.warns(VacuousBoundWarning, match="sample_weight"):
        MonotoneProbabilityBand().fit([1, 2, 4, 1, 2, 4], [1, 1, 1, 0, 0, 0])


def test_contains_checks_its_curve():
    band = MonotoneProbabilityBand().fit(X, Y)
    assert band.contains(DATA.truth) and not band.contains(lambda x: 0.05)
    with pytest.raises(TypeError, match="function of x"):
        band.contains(X)
    with pytest.raises(ValueError, match="one probability"):
        band.contains(lambda x: x[:5])


@pytest.mark.parametrize(("n_classes", "pos_label"), [(2, None), (2, "a"), (3, "c")])
def test_from_estimator_takes_the_column_of_the_class(n_classes, pos_label):
    table, y = make_classification(
        400, n_informative=4, n_classes=n_classes, random_state=0
    )
    y = np.array(list("abc"))[y]
    model = make_pipeline(StandardScaler(), LogisticRegression()).fit(
        table[200:], y[200:]
    )
    table, y, counts, label = (
        table[:200],
        y[:200],
        1 + np.arange(200) % 2,
        pos_label or "b",
    )
    options = {
        "pos_label": pos_label,
        "confidence_level": 0.99,
        "sample_weight": counts,
    }
    band = CalibrationBand.from_estimator(model, table, y, **options)
    scores = model.predict_proba(table)[:, "abc".index(label)]
    assert_same(
        band, CalibrationBand(confidence_level=0.99).fit(scores, y == label, counts)
    )
    assert band.plot().band_.get_label() == "99% band, LogisticRegression"


def test_from_estimator_names_what_is_missing():
    y = np.arange(300) % 3
    model = LogisticRegression().fit(DATA.X, y)
    for pos_label in (None, 3):
        with pytest.raises(ValueError, match=r"3 classes.*pos_label"):
            CalibrationBand.from_estimator(model, DATA.X, y, pos_label=pos_label)
    binary = LogisticRegression().fit(DATA.X, Y)
    assert_same(
        *(CalibrationBand.from_estimator(binary, DATA.X, v) for v in (Y, Y == 1))
    )
    with pytest.raises(ValueError, match=r"not among.*\[0, 1\]; the first is 2"):
        CalibrationBand.from_estimator(binary, DATA.X, Y + 1)
    with pytest.raises(TypeError, match="predict_proba"):
        CalibrationBand.from_estimator(LinearSVC().fit(DATA.X, Y), DATA.X, Y)
    with pytest.raises(sklearn.exceptions.NotFittedError):
        CalibrationBand.from_estimator(LogisticRegression(), DATA.X, Y)


def test_summary_names_the_outcome_and_the_verdict():
    rows = dict(CalibrationBand(pos_label="ill").fit(X**4, WORDS).summary().rows)
    assert "y = ill" in rows["Assumed"]
    assert "is rejected" in rows["Finding"] and "too low" in rows["Finding"]
    rows = dict(MonotoneProbabilityBand("decreasing").fit(-X, Y).summary().rows)
    assert "never rises" in rows["Assumed"] and "median x, -0.5" in rows["Finding"]
