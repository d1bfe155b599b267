"""GridSearchCV, with no scorer, picks neither end of a grid that is too wide."""

import numpy as np
import pytest
import sklearn
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import skconf

pytestmark = pytest.mark.filterwarnings("ignore::skconf.exceptions.SkconfWarning")

RNG = np.random.default_rng(0)
EXPONENTIAL = RNG.exponential(size=(1000, 1))
HUMP = np.sort(RNG.beta(6, 6, size=(1500, 1)), axis=0)
# Exponential only in its upper fifth: a long tail is biased, and a short one noisy.
BENT = np.where(EXPONENTIAL > 1.6, EXPONENTIAL, 1.6 + 0.05 * (EXPONENTIAL - 1.6))

CASES = {
    "density": (
        skconf.ShapeRestrictedDensityBand(
            "decreasing", support=(0, None), n_simulations=500
        ),
        EXPONENTIAL,
        ("bandwidth", [2, 50, 400]),
    ),
    "kernel": (
        skconf.ArgmaxIntensitySet(
            "kernel", time_range=(0, 1), calibration="asymptotic"
        ),
        HUMP,
        ("bandwidth", [0.003, 0.07, 0.45]),
    ),
    "cells": (
        skconf.ArgmaxIntensitySet(time_range=(0, 1)),
        HUMP,
        ("n_bins", [2, 20, 500]),
    ),
    "tail": (skconf.TailQuantileUCB("et"), BENT, ("tail_size", [2, 100, 700])),
}


@pytest.mark.parametrize("in_pipeline", [False, True])
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_grid_search_picks_the_middle(case, in_pipeline):
    estimator, X, (name, values) = case
    if in_pipeline:
        estimator = Pipeline([("same", FunctionTransformer()), ("last", estimator)])
        name = f"last__{name}"
    search = GridSearchCV(estimator, {name: values}, n_jobs=2, error_score="raise")
    assert search.fit(X).best_params_ == {name: values[1]}


@pytest.mark.parametrize("make", [Pipeline, skconf.Pipeline])
@pytest.mark.parametrize("routing", [False, True])
def test_groups_reach_the_tail_estimator(make, routing):
    pipe = make(
        [
            ("scale", StandardScaler(with_mean=False)),
            ("tail", skconf.TailQuantileUCB("etp", n_simulations=500)),
        ]
    )
    search = GridSearchCV(
        pipe, {"tail__tail_size": [10, 40]}, cv=KFold(2), error_score="raise"
    )
    groups = {"groups" if routing else "tail__groups": np.arange(len(EXPONENTIAL)) % 2}
    with sklearn.config_context(enable_metadata_routing=routing):
        search.fit(EXPONENTIAL, **groups)
    assert list(search.best_estimator_[-1].groups_) == [0, 1]
