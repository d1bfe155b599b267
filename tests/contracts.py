"""The common contract suite.

A family joins it by subclassing, in its own `test_contract.py`, the contract that
each public class follows. `tests/test_public_surface.py` checks that none is left out.
"""

import copy
import datetime
import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context
from sklearn.base import MetaEstimatorMixin, clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.utils import estimator_html_repr
from sklearn.utils.validation import check_is_fitted

from skconf import Bounds
from skconf._calibration import clear_cache
from skconf.base import BaseTest
from skconf.datasets import make_catalog
from skconf.exceptions import SkconfWarning


def read_only(values):
    values = np.array(values)
    values.setflags(write=False)
    return values


# Each holds whole numbers below 2**24 without loss.
NUMBER_CONTAINERS = {
    "list": lambda x: x.tolist(),
    "tuple": lambda x: tuple(x.tolist()),
    "column": lambda x: x[:, np.newaxis],
    "strided": lambda x: np.repeat(x, 2)[::2],
    "read-only": read_only,
    "integers": lambda x: x.astype(int),
    "float32": lambda x: x.astype(np.float32),
    "objects": lambda x: x.astype(object),
    "Series": lambda x: pd.Series(x, index=np.zeros(len(x))),
    "Index": pd.Index,
    "DataFrame": lambda x: pd.DataFrame({"x": x}),
    "nullable": lambda x: pd.Series(x).astype("Int64"),
    "Arrow": lambda x: pd.Series(x, dtype="float64[pyarrow]"),
}

# Each takes a DatetimeIndex of whole seconds in UTC.
TIME_CONTAINERS = {
    "seconds": lambda t: t.as_unit("s"),
    "milliseconds": lambda t: pd.Series(t.as_unit("ms")),
    "nanoseconds": lambda t: pd.DataFrame({"time": t.as_unit("ns")}),
    "list": lambda t: list(t.to_pydatetime()),
    "naive": lambda t: t.tz_localize(None).to_numpy(),
    "zoned": lambda t: t.tz_convert("America/New_York"),
    "Arrow": lambda t: pd.Series(t).astype("timestamp[us, tz=UTC][pyarrow]"),
    "durations": lambda t: t - pd.Timestamp("2020-01-01", tz="UTC"),
}

BAD_COLUMNS = {
    "NaN": (lambda x: np.r_[x[:3], np.nan, x[4:]], r"1 value missing.*position 3"),
    "infinity": (lambda x: np.r_[x[:3], np.inf, x[4:]], r"infinity.*position 3"),
    "text": (lambda x: [*x[:3], "n/a", *x[4:]], r"text.*'n/a' at position 3"),
    "empty": (lambda x: x[:0], "empty"),
    "two columns": (lambda x: np.c_[x, x], "one column"),
}

PLAIN_TYPES = (
    type(None) | int | float | str | np.generic | np.ndarray | pd.DataFrame | pd.Series
) | (pd.Index | datetime.date | datetime.time | datetime.timedelta | datetime.tzinfo)


def is_plain(value):
    """Whether a pickle of `value` would open without any private class of ours."""
    if type(value) is dict:
        return all(map(is_plain, value.values()))
    if type(value) in (list, tuple):
        return all(map(is_plain, value))
    return isinstance(value, PLAIN_TYPES) or value is pd.NaT


def with_each(name, table):
    return pytest.mark.parametrize(name, table.values(), ids=table)


class EstimatorContract:
    """What every public class does. Set `estimator`; define `data` and `outcome`."""

    estimator = None

    def data(self, seed=0):
        """A small (X, y); y may be None."""
        raise NotImplementedError

    def outcome(self, fitted):
        """An array of everything that `fitted` answers."""
        raise NotImplementedError

    def fit(self, data=None, **params):
        return clone(self.estimator).set_params(**params).fit(*(data or self.data()))

    def assert_same(self, first, second):
        assert_array_equal(self.outcome(first), self.outcome(second))

    def test_constructor_only_stores(self):
        signature = inspect.signature(type(self.estimator)).parameters
        markers = {name: object() for name in signature}
        assert vars(type(self.estimator)(**markers)) == markers
        shared = {"confidence_level", "significance_level", "n_simulations"}
        for name in (shared | {"random_state", "n_jobs", "verbose"}) & set(signature):
            assert signature[name].kind is inspect.Parameter.KEYWORD_ONLY

    def test_fit_returns_self_and_keeps_the_parameters(self):
        estimator = clone(self.estimator)
        before = estimator.get_params(deep=False)
        assert estimator.fit(*self.data()) is estimator
        after = estimator.get_params(deep=False)
        assert all(after[name] is before[name] for name in before)
        check_is_fitted(estimator)
        with pytest.raises(NotFittedError):
            check_is_fitted(clone(estimator))

    def test_every_parameter_is_checked(self):
        for name in self.estimator.get_params(deep=False):
            with pytest.raises((TypeError, ValueError), match=name):
                self.fit(**{name: object()})

    def test_refit_forgets_the_first_fit(self):
        self.assert_same(self.fit(self.data(1)).fit(*self.data()), self.fit())

    def test_failed_refit_leaves_it_unfitted(self):
        fitted = self.fit()
        with pytest.raises((TypeError, ValueError)):
            fitted.fit(np.array([]), self.data()[1])
        with pytest.raises(NotFittedError):
            check_is_fitted(fitted)

    def test_pickle(self):
        fitted = self.fit()
        self.assert_same(pickle.loads(pickle.dumps(fitted)), fitted)

    def test_fitted_state_is_plain(self):
        fitted = self.fit()
        self.outcome(fitted)
        state = vars(fitted).keys() - fitted.get_params(deep=False).keys()
        assert [name for name in state if not is_plain(getattr(fitted, name))] == []

    def test_summary(self):
        with pytest.raises(NotFittedError):
            clone(self.estimator).summary()
        rows = dict(self.fit().summary().rows)
        assert {"Assumed", "Finding"} <= rows.keys()
        if hasattr(self.estimator, "predict_bounds") or isinstance(
            self.estimator, BaseTest
        ):
            assert "%" in rows["Level"] and rows["Guarantee"]

    def test_notebook_repr(self):
        for estimator in (self.estimator, self.fit()):
            assert type(estimator).__name__ in estimator_html_repr(estimator)

    def test_input_is_left_untouched(self):
        data = self.data()
        before = copy.deepcopy(data)
        self.outcome(self.fit(data))
        np.testing.assert_equal(*(list(map(np.asarray, d)) for d in (data, before)))

    def test_ends_a_pipeline_with_set_output(self):
        pipeline = make_pipeline(clone(self.estimator)).set_output(transform="pandas")
        self.assert_same(pipeline.fit(*self.data())[-1], self.fit())

    def test_seeds_and_workers(self):
        parameters = self.estimator.get_params(deep=False)
        if "n_jobs" in parameters:
            self.assert_same(self.fit_afresh(n_jobs=2), self.fit_afresh(n_jobs=1))
        if "random_state" in parameters:
            assert parameters["random_state"] == 0
            for make in (np.random.default_rng, np.random.RandomState):
                self.assert_same(*(self.fit(random_state=make(1)) for _ in range(2)))
            check_is_fitted(self.fit(random_state=None))
        self.assert_same(self.fit(), self.fit())

    def fit_afresh(self, **params):
        clear_cache()
        return self.fit(**params)


class ColumnInputContract(EstimatorContract):
    """For classes whose X is one column. `data` gives a 1-D float array as X."""

    accepts_times = True
    # Options that carry a unit, as they read when X is in days and holds datetimes.
    time_params = {}

    def whole_numbers(self):
        X, y = self.data()
        return np.rint(X * (1e5 / np.abs(X).max())), y

    def outcome_at(self, fitted, X):
        """`outcome` for a fit on X, which may be in other units than `data`."""
        return self.outcome(fitted)

    @with_each("container", NUMBER_CONTAINERS)
    def test_numbers_in_any_container(self, container):
        X, y = self.whole_numbers()
        expected = self.outcome_at(self.fit((X, y)), X)
        held = container(X)
        assert_array_equal(self.outcome_at(self.fit((held, y)), held), expected)

    @with_each("container", TIME_CONTAINERS)
    def test_times_in_any_unit_or_zone(self, container):
        X, y = self.whole_numbers()
        start = pd.Timestamp("2020-01-01", tz="UTC")
        times = start + pd.to_timedelta(600 * X, unit="s")
        held = container(times)
        if not self.accepts_times:
            with pytest.raises(ValueError, match="numbers are needed"):
                self.fit((held, y))
            return
        expected = self.outcome_at(self.fit((times, y), **self.time_params), times)
        actual = self.outcome_at(self.fit((held, y), **self.time_params), held)
        assert_allclose(actual, expected, rtol=1e-6, atol=1e-9)

    @pytest.mark.parametrize(
        ("spoil", "message"), BAD_COLUMNS.values(), ids=BAD_COLUMNS
    )
    def test_bad_input_is_named(self, spoil, message):
        X, y = self.data()
        with pytest.raises(ValueError, match=message):
            self.fit((spoil(X), y))

    def test_row_order_changes_nothing(self):
        X, y = self.data()
        reverse = (X[::-1], None if y is None else y[::-1])
        self.assert_same(self.fit(reverse), self.fit())

    def counted(self):
        """X, y and counts, and the same data as repeated rows."""
        X, y = self.data()
        counts = np.random.default_rng(0).poisson(1.2, len(X))
        return X, y, counts, (X.repeat(counts), None if y is None else y.repeat(counts))

    @pytest.mark.filterwarnings("ignore::skconf.exceptions.SkconfWarning")
    def test_counts_give_what_repeated_rows_give(self):
        X, y, counts, rows = self.counted()
        expected = self.outcome(self.fit(rows))
        fits = [clone(self.estimator).fit(X, y, sample_weight=counts)]
        if not isinstance(self.estimator, MetaEstimatorMixin):
            pipeline = Pipeline([("last", clone(self.estimator))])
            fits.append(pipeline.fit(X, y, last__sample_weight=counts)[-1])
            with config_context(enable_metadata_routing=True):
                routed = clone(self.estimator).set_fit_request(sample_weight=True)
                fits.append(make_pipeline(routed).fit(X, y, sample_weight=counts)[-1])
        for fitted in fits:
            assert_allclose(self.outcome(fitted), expected, rtol=1e-9, atol=1e-12)

    def test_weights_that_are_no_counts_are_refused(self):
        X, y, counts, _ = self.counted()
        for weights, cause in ((counts - 1, "negative"), (counts / 2, "survey")):
            with pytest.raises(ValueError, match=cause):
                clone(self.estimator).fit(X, y, sample_weight=weights)

    def test_a_y_is_used_or_draws_a_warning(self):
        X, y = self.data()
        if y is None:
            with pytest.warns(SkconfWarning, match="sample_weight.*censored"):
                self.assert_same(self.fit((X, np.ones(len(X)))), self.fit())
        else:
            with pytest.raises((TypeError, ValueError), match="y"):
                self.fit((X, None))

    def test_feature_names(self):
        X, y = self.data()
        fitted = self.fit((pd.DataFrame({"time": X}), y))
        assert (fitted.n_features_in_, list(fitted.feature_names_in_)) == (1, ["time"])
        assert not hasattr(fitted.fit(X, y), "feature_names_in_")


class BoundContract(ColumnInputContract):
    def queries(self):
        return np.quantile(self.data()[0], [0.5, 0.1, 0.9, 0.3, 0.3, 0.7])

    def outcome(self, fitted):
        queries = self.queries()
        return np.array([*fitted.predict_bounds(queries), fitted.predict(queries)])

    def outcome_at(self, fitted, X):
        if not fitted._queries_are_features:
            return self.outcome(fitted)
        return np.array([*fitted.predict_bounds(X), fitted.predict(X)])

    def test_bounds_have_one_entry_for_each_query_in_order(self):
        fitted, queries = self.fit(), self.queries()
        bounds = fitted.predict_bounds(queries)
        assert isinstance(bounds, Bounds)
        for values in (*bounds, fitted.predict(queries)):
            assert (values.shape, values.dtype) == (queries.shape, np.float64)
        assert np.all(bounds.lower <= bounds.upper)
        backwards = fitted.predict_bounds(read_only(queries[::-1]))
        assert_array_equal(np.flip(backwards, axis=1), bounds)
        one_by_one = np.hstack([fitted.predict_bounds([query]) for query in queries])
        assert_allclose(one_by_one, bounds, rtol=1e-9)

    def test_guarantee_and_score(self):
        fitted = self.fit()
        assert fitted.guarantee_ in {"finite-sample", "asymptotic", "approximate"}
        assert fitted.is_empty_ is False
        assert np.isfinite(fitted.score(*self.data()))

    def test_higher_level_is_wider(self):
        narrow, wide = (
            self.fit(confidence_level=level).predict_bounds(self.queries())
            for level in (0.6, 0.99)
        )
        assert np.all(wide.lower <= narrow.lower)
        assert np.all(wide.upper >= narrow.upper)
        assert not np.array_equal(wide, narrow)

    def test_error_before_fit(self):
        for method in (self.estimator.predict_bounds, self.estimator.predict):
            with pytest.raises(NotFittedError):
                method(self.queries())
        with pytest.raises(NotFittedError):
            self.estimator.score(*self.data())
        with pytest.raises(NotFittedError):
            self.estimator.plot()

    def test_bad_queries_are_named(self):
        X, y = self.data()
        fitted = self.fit((pd.DataFrame({"time": X}), y))
        with pytest.raises(ValueError, match="missing"):
            fitted.predict_bounds([np.nan])
        if fitted._queries_are_features:
            with pytest.raises(ValueError, match="feature names"):
                fitted.predict_bounds(pd.DataFrame({"other": self.queries()}))

    def test_later_changes_to_input_or_output_do_not_reach_it(self):
        X, y = self.data()
        fitted = self.fit((X, y))
        expected = self.outcome(fitted)
        for array in (X, y, *fitted.predict_bounds(self.queries())):
            if array is not None:
                array[:] = 0
        assert_array_equal(self.outcome(fitted), expected)

    def test_plot_has_labels_and_a_legend(self):
        from matplotlib import pyplot

        ax = pyplot.subplots()[1]
        assert self.fit().plot(ax=ax).ax_ is ax
        assert ax.get_xlabel() and ax.get_ylabel() and ax.get_legend()
        ax.figure.canvas.draw()


class HypothesisTestContract(EstimatorContract):
    """Combine it with `ColumnInputContract` or `CatalogInputContract`."""

    def outcome(self, fitted):
        return np.array([fitted.statistic_, fitted.pvalue_, fitted.reject_])

    def test_result(self):
        fitted = self.fit()
        assert self.estimator.significance_level == 0.05
        assert isinstance(fitted.statistic_, float)
        assert 0 < fitted.pvalue_ <= 1
        assert fitted.reject_ is (fitted.pvalue_ <= 0.05)
        if hasattr(fitted, "pvalue_interval_"):
            low, high = fitted.pvalue_interval_
            assert low <= fitted.pvalue_ <= high


class CatalogInputContract(EstimatorContract):
    """For classes whose X is a catalog."""

    def data(self, seed=0):
        return make_catalog(120, random_state=seed).X, None

    @with_each(
        "respell",
        {
            "names": lambda c: c.rename(
                columns={"magnitude": "mag", "latitude": "Lat", "time": "origin_time"}
            ),
            "nanoseconds": lambda c: c.assign(time=c.time.dt.as_unit("ns")),
            "naive": lambda c: c.assign(time=c.time.dt.tz_localize(None)),
            "zoned": lambda c: c.assign(time=c.time.dt.tz_convert("Asia/Tokyo")),
            "nullable": lambda c: c.convert_dtypes(),
            "Arrow": lambda c: c.convert_dtypes(dtype_backend="pyarrow"),
            "one index label": lambda c: c.set_axis([7] * len(c)),
            "extra columns": lambda c: c.assign(note="felt"),
        },
    )
    def test_catalog_in_any_form(self, respell):
        self.assert_same(self.fit((respell(self.data()[0]), None)), self.fit())

    def test_missing_time_is_named(self):
        catalog = self.data()[0]
        catalog.loc[3, "time"] = pd.NaT
        with pytest.raises(ValueError, match=r"1 value missing.*position 3"):
            self.fit((catalog, None))

    def test_catalog_feature_names(self):
        fitted, catalog = self.fit(), self.data()[0]
        assert list(fitted.feature_names_in_) == list(catalog.columns)
        assert fitted.n_features_in_ == catalog.shape[1]


class DeclustererContract(CatalogInputContract):
    def outcome(self, fitted):
        return fitted.keep_

    @pytest.mark.parametrize("output", ["default", "pandas"])
    def test_rows_come_back_as_they_went_in(self, output):
        catalog = self.data()[0].sample(frac=1, random_state=0)
        catalog = catalog.assign(id=pd.Categorical(catalog.index.astype(str)))
        catalog.index = catalog.index % 5
        declusterer = clone(self.estimator).set_output(transform=output)
        kept = declusterer.fit_transform(catalog)
        assert declusterer.keep_.dtype == bool
        assert 0 < len(kept) < len(catalog)
        pd.testing.assert_frame_equal(kept, catalog[declusterer.keep_])
        pd.testing.assert_frame_equal(declusterer.transform(catalog), kept)
        assert list(declusterer.get_feature_names_out()) == list(catalog.columns)

    def test_row_order_changes_nothing(self):
        catalog = self.data()[0]
        order = np.random.default_rng(0).permutation(len(catalog))
        shuffled = self.fit((catalog.iloc[order], None))
        assert_array_equal(shuffled.keep_, self.fit().keep_[order])

    def test_transform_declusters_the_catalog_it_is_given(self):
        other = self.data(1)[0]
        fitted = self.fit()
        expected = other[self.fit((other, None)).keep_]
        pd.testing.assert_frame_equal(fitted.transform(other), expected)
        self.assert_same(fitted, self.fit())

    def test_error_before_fit(self):
        with pytest.raises(NotFittedError):
            self.estimator.transform(self.data()[0])
