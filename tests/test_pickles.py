"""Estimators pickled by any release still answer as they did.

`python -m tests.test_pickles` adds the current release's file.
"""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from sklearn.base import BaseEstimator, clone

import skconf

FOLDER = Path(__file__).parent / "pickles"


def answer(fitted, query):
    if hasattr(fitted, "predict_bounds"):
        return np.array([*fitted.predict_bounds(query), fitted.predict(query)])
    if hasattr(fitted, "pvalue_"):
        return np.array([fitted.statistic_, fitted.pvalue_])
    return fitted.keep_ if hasattr(fitted, "keep_") else fitted.transform(query)


def fit_every_class():
    days, curve = skconf.make_aftershock_times(100).X, skconf.make_convex_curve(100)
    arrivals, quakes = skconf.make_arrivals(300).X, skconf.make_catalog(80).X
    band, x = skconf.ShapeRestrictedDensityBand("decreasing"), [0.2, 0.5, 0.8]
    latencies, risks = skconf.make_latencies(100).X, skconf.make_risk_scores(200)
    floods, rising = skconf.make_floods().X, curve.X[:, 0] + curve.y / 9
    times = arrivals[:20].to_numpy()
    fits = [
        (clone(band).fit(days), x),
        (skconf.make_pipeline(clone(band)).fit(days), x),
        (skconf.SimultaneousBandSearch(band, {"bandwidth": [9, 20]}).fit(days), x),
        (clone(band).set_params(region="graded").fit(days), x),
        (skconf.ShapeRestrictedDensityBand("log-concave").fit(floods), [50, 150, 300]),
        (skconf.ShapeRestrictedDensityBand("s-concave").fit(floods), [50, 150, 300]),
        (skconf.DensityShapeTest().fit(days), None),
        (skconf.DensityShapeTest("log-concave").fit(floods), None),
        (skconf.ConvexMedianBand().fit(curve.X, curve.y), x),
        (skconf.MonotoneMedianBand().fit(curve.X, rising), x),
        (skconf.MonotoneMedianBand(method="sign-test").fit(curve.X, rising), x),
        (skconf.ConvexityTest().fit(curve.X, curve.y), None),
        (skconf.MonotoneProbabilityBand().fit(risks.X, risks.y), x),
        (skconf.CalibrationBand().fit(risks.X, risks.y), x),
        (skconf.DistributionBand().fit(latencies), [10, 30, 500]),
        (skconf.DistributionBand(resolution=1).fit(latencies.round()), [10, 30, 500]),
        (skconf.TailQuantileUCB().fit(floods), [0.01, 0.001]),
        (skconf.TailQuantileUCB("qt").fit(floods), [0.01, 0.001]),
        (skconf.ArgmaxIntensitySet(period="day").fit(arrivals), times),
        (skconf.ArgmaxIntensitySet("kernel", period="day").fit(arrivals), times),
        (skconf.EventTimes().fit(quakes), times),
    ]
    for name in (*skconf.decluster.__all__, *skconf.poisson.__all__):
        estimator = getattr(skconf, name)()
        if "n_simulations" in estimator.get_params():
            estimator.set_params(n_simulations=199)
        fits.append((estimator.fit(quakes), None))
    return [(fitted, query, answer(fitted, query)) for fitted, query in fits]


def load(path):
    return pickle.loads(gzip.decompress(path.read_bytes()))


@pytest.mark.parametrize("path", sorted(FOLDER.iterdir()), ids=lambda path: path.name)
def test_stored_estimators_answer_as_they_did(path):
    for fitted, query, expected in load(path):
        assert_allclose(answer(fitted, query), expected, 1e-9, err_msg=repr(fitted))
        assert type(clone(fitted)) is type(fitted)
        assert fitted.summary().rows
        if hasattr(fitted, "predict_bounds"):
            assert fitted.plot().ax_.get_legend()
            pyplot.close("all")


def test_this_release_has_stored_every_class():
    stored = {type(row[0]) for row in load(FOLDER / f"{skconf.__version__}.pkl.gz")}
    public = [getattr(skconf, name) for name in skconf.__all__]
    assert stored == {
        c for c in public if isinstance(c, type) and issubclass(c, BaseEstimator)
    }


if __name__ == "__main__":
    content = gzip.compress(pickle.dumps(fit_every_class()), mtime=0)
    with (FOLDER / f"{skconf.__version__}.pkl.gz").open("xb") as file:
        file.write(content)
