from types import SimpleNamespace

import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline

from skconf.datasets import make_catalog
from skconf.decluster import (
    DeTestDeclusterer,
    GardnerKnopoffDeclusterer,
    ReasenbergDeclusterer,
)
from skconf.exceptions import SkconfWarning
from skconf.model_selection import compare_declusterers
from skconf.model_selection._compare import _paper_columns
from skconf.poisson import ConditionalChiSquareTest, KolmogorovSmirnovTest

DATA = make_catalog(100)
GK, KS = GardnerKnopoffDeclusterer(), KolmogorovSmirnovTest()


def test_defaults_give_the_layout_of_the_paper():
    table = compare_declusterers(DATA.X, time_range=DATA.time_range)
    assert list(table.index) == ["GKl", "GKlb", "GKm", "Rl", "dT"]
    assert list(table.columns) == [
        *("n_events", "MC nominal", "MC", "CC", "BZ", "KS", "exchangeability"),
        *("reject time", "reject space-time"),
    ]
    assert table.loc[["Rl", "dT"], "reject time"].tolist() == [True, False]
    again = compare_declusterers(DATA.X[::-1], time_range=DATA.time_range, n_jobs=2)
    pd.testing.assert_frame_equal(again, table)


def test_the_verdict_on_times_shares_the_level_among_four_tests():
    def rejects(pvalue):
        test = SimpleNamespace(pvalue_=pvalue, nominal_pvalue_=0, reject_=True)
        fitted = dict.fromkeys(["MC", "CC", "BZ", "KS", "exchangeability"], test)
        return _paper_columns(fitted, 0.05)["reject time"]

    assert rejects(0.0125) and not rejects(0.0126)


def test_cells_equal_the_tests_run_one_by_one():
    tests = {
        "shared": ConditionalChiSquareTest(),
        "own": ConditionalChiSquareTest(interval="100D"),
    }
    options = {"time_range": DATA.time_range, "random_state": 5}
    table = compare_declusterers(
        DATA.X, [("raw", "passthrough"), ("GK", GK)], tests, interval="30D", **options
    )
    assert not hasattr(GK, "keep_") and tests["shared"].time_range is None
    mainshocks = GardnerKnopoffDeclusterer().fit_transform(DATA.X)
    for name, kept in (("raw", DATA.X), ("GK", mainshocks)):
        pvalues = [
            ConditionalChiSquareTest(interval=interval, **options).fit(kept).pvalue_
            for interval in ("30D", "100D")
        ]
        assert table.loc[name].tolist() == [len(kept), *pvalues]


def test_lists_are_named_by_repr_and_pipelines_are_welcome():
    both = make_pipeline(ReasenbergDeclusterer(), GardnerKnopoffDeclusterer())
    table = compare_declusterers(DATA.X, [GK, both], KS)
    assert table.index[0] == "GardnerKnopoffDeclusterer()"
    assert list(table.columns) == ["n_events", "KolmogorovSmirnovTest()"]
    assert table.n_events.iloc[1] == len(both.fit_transform(DATA.X))


def test_the_steps_of_a_pipeline_take_the_shared_arguments():
    detest = DeTestDeclusterer()
    table = compare_declusterers(
        DATA.X,
        {"bare": detest, "piped": make_pipeline("passthrough", detest)},
        {"bare": KS, "piped": make_pipeline(None, KS)},
        interval="20D",
        time_range=DATA.time_range,
    )
    assert table.loc["bare"].tolist() == table.loc["piped"].tolist()
    assert table["bare"].tolist() == table["piped"].tolist()
    assert detest.time_range is None and KS.time_range is None


def test_detest_is_left_out_where_it_cannot_run():
    with pytest.warns(SkconfWarning, match="no row for deTest"):
        table = compare_declusterers(DATA.X, tests=[KS], interval="1000D")
    assert list(table.index) == ["GKl", "GKlb", "GKm", "Rl"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"declusterers": []}, "declusterers is empty"),
        ({"declusterers": [GK, GK]}, "two entries named"),
        ({"declusterers": [GardnerKnopoffDeclusterer]}, "Pass instances"),
        ({"declusterers": [KS]}, "fit_transform"),
        ({"tests": [GK]}, "no pvalue_"),
        ({"tests": {"n_events": KS}}, "reserved"),
        ({"significance_level": 5}, "significance_level"),
        ({"declusterers": {"mine": ReasenbergDeclusterer(p=2)}}, "row 'mine'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        compare_declusterers(DATA.X, **arguments)
