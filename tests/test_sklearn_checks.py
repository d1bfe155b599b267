"""scikit-learn's own checks, on subclasses that read their tables as one column."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, special
from sklearn.utils.estimator_checks import check_estimator

import skconf
from skconf._validation import as_numbers


def first_column(X):
    if sparse.issparse(X) or X is None:
        return X
    table = X if isinstance(X, pd.DataFrame) else np.asarray(X)
    if table.ndim != 2 or table.shape[1] == 0:
        return table
    return table.iloc[:, :1] if isinstance(X, pd.DataFrame) else table[:, :1]


class ReadsFirstColumn:
    """Hands column 0 to the real estimator, which does all the checking of it."""

    column = staticmethod(first_column)

    def fit(self, X, y=None, sample_weight=None):
        super().fit(self.column(X), y, sample_weight=sample_weight)
        self.n_features_in_ = np.shape(X if hasattr(X, "shape") else np.asarray(X))[-1]
        return self


class AnswersFirstColumn(ReadsFirstColumn):
    def predict(self, X):
        return super().predict(self.column(X))

    def score(self, X, y=None):
        return super().score(first_column(X), y)


class ReadsOddLabels(AnswersFirstColumn):
    """The checks' y has any number of classes, or is continuous."""

    def _read_outcomes(self, x, y, weights):
        return super()._read_outcomes(x, np.floor(as_numbers(y, "y")) % 2, weights)


class ProbabilityBand(ReadsOddLabels, skconf.MonotoneProbabilityBand):
    pass


class ReliabilityBand(ReadsOddLabels, skconf.CalibrationBand):
    """The checks' X is any number, and this estimator takes probabilities."""

    def column(self, X):
        return special.expit(as_numbers(first_column(X)))


class CdfBand(AnswersFirstColumn, skconf.DistributionBand):
    pass


class DensityBand(AnswersFirstColumn, skconf.ShapeRestrictedDensityBand):
    pass


class ConvexBand(AnswersFirstColumn, skconf.ConvexMedianBand):
    pass


class MonotoneBand(AnswersFirstColumn, skconf.MonotoneMedianBand):
    pass


class PeakSet(AnswersFirstColumn, skconf.ArgmaxIntensitySet):
    pass


class TailBound(AnswersFirstColumn, skconf.TailQuantileUCB):
    def predict(self, X):
        # The checks query with rows of data, and this estimator takes probabilities.
        return super().predict(0.03 + 0.02 * np.sin(first_column(X)))


class ShapeTest(ReadsFirstColumn, skconf.DensityShapeTest):
    pass


class ConvexityTest(ReadsFirstColumn, skconf.ConvexityTest):
    pass


class TimesTest(ReadsFirstColumn, skconf.KolmogorovSmirnovTest):
    pass


EXPECTED_FAILURES = {
    "check_fit1d": "a vector is valid input",
    "check_fit2d_predict1d": "a vector is a valid query",
    "check_n_features_in_after_fitting": "the subclass takes any number of columns",
    "check_dtype_object": "it wants float()'s TypeError; ours names the offender",
    "check_estimators_empty_data_messages": "it wants scikit-learn's wording",
    "check_supervised_y_2d": "one column is a valid y, and needs no warning",
}

CHECKED = [
    DensityBand(n_simulations=200),
    ConvexBand(n_simulations=200),
    MonotoneBand(n_simulations=200),
    ProbabilityBand(),
    ReliabilityBand(),
    CdfBand(),
    PeakSet(),
    TailBound(n_simulations=200),
    ShapeTest(n_simulations=200),
    ConvexityTest(n_simulations=200),
    TimesTest(),
]


@pytest.mark.parametrize("estimator", CHECKED, ids=lambda e: type(e).__name__)
def test_estimator_checks(estimator):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = check_estimator(estimator, on_fail=None, on_skip=None)
    failures = {
        result["check_name"]: result["exception"]
        for result in results
        if result["status"] == "failed"
    }
    assert len(results) >= 38
    assert {k: v for k, v in failures.items() if k not in EXPECTED_FAILURES} == {}
