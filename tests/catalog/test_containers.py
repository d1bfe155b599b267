"""Other packages' catalogs, as stand-ins with the real ones' attributes."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context
from sklearn.base import BaseEstimator, clone

from skconf import (
    EventTimes,
    KolmogorovSmirnovTest,
    ReasenbergDeclusterer,
    make_pipeline,
    read_catalog,
)
from skconf.datasets import make_catalog
from skconf.exceptions import SkconfWarning
from tests.catalog.support import MEASURES

CATALOG = make_catalog(40).X


def obspy_event(row):
    time = SimpleNamespace(datetime=row.time.tz_localize(None).to_pydatetime())
    origin = SimpleNamespace(
        **row._asdict() | {"time": time, "depth": row.depth * 1000}
    )
    return SimpleNamespace(
        origins=[SimpleNamespace(), origin],
        magnitudes=[SimpleNamespace(mag=row.magnitude)],
        preferred_origin=lambda: origin,
        preferred_magnitude=lambda: None,
    )


def obspy():
    return SimpleNamespace(events=list(map(obspy_event, CATALOG.itertuples())))


def pycsep():
    fields = [("id", "S256"), ("origin_time", ">i8"), *((n, "<f8") for n in MEASURES)]
    records = np.zeros(len(CATALOG), fields)
    records["origin_time"] = CATALOG.time.dt.as_unit("ms").astype("int64")
    for name in MEASURES:
        records[name] = CATALOG[name]
    return SimpleNamespace(catalog=records)


def seismostats(scale=1000):
    kind = type("Catalog", (pd.DataFrame,), {"__module__": "seismostats.catalogs"})
    return kind(CATALOG.assign(depth=CATALOG.depth * scale))


def polars():
    return pytest.importorskip("polars").from_pandas(CATALOG)


def arrow():
    return pytest.importorskip("pyarrow").table(CATALOG)


@pytest.mark.parametrize(
    "make", [obspy, pycsep, seismostats, lambda: seismostats(1), polars, arrow]
)
def test_goes_in_as_it_is(make):
    X = make()
    assert list(read_catalog(X).time) == list(CATALOG.time)
    assert_allclose(read_catalog(X)[MEASURES], CATALOG[MEASURES])
    declusterer = ReasenbergDeclusterer()
    assert len(declusterer.fit_transform(X)) == len(declusterer.transform(X))
    assert_array_equal(declusterer.keep_, clone(declusterer).fit(CATALOG).keep_)
    assert_array_equal(*(EventTimes().fit_transform(each) for each in (X, CATALOG)))
    test = KolmogorovSmirnovTest()
    assert test.fit(X).pvalue_ == clone(test).fit(CATALOG).pvalue_


def test_an_event_with_no_origin_is_kept_by_the_reader_and_named_by_a_method():
    X = obspy()
    X.events[3].origins, X.events[3].preferred_origin = [], lambda: None
    assert list(np.flatnonzero(read_catalog(X).time.isna())) == [3]
    with pytest.raises(ValueError, match=r"missing.*position 3"):
        ReasenbergDeclusterer().fit(X)


@pytest.mark.parametrize("has_pyarrow", [True, False])
def test_polars_in_and_out(has_pyarrow, monkeypatch):
    pl, X = pytest.importorskip("polars"), polars()

    def fail(*_):
        raise ModuleNotFoundError("pyarrow")

    if not has_pyarrow:
        monkeypatch.setattr(pl.DataFrame, "to_pandas", fail)
        monkeypatch.setattr(pl, "from_pandas", fail)
    keep = ReasenbergDeclusterer().fit(CATALOG).keep_
    pipe = make_pipeline(ReasenbergDeclusterer(), EventTimes())
    pipe = clone(pipe.set_output(transform="polars"))
    for each in (X, CATALOG):
        assert pipe[0].fit_transform(each).equals(X.filter(keep))
        days = pipe.fit_transform(each)
        assert isinstance(days, pl.DataFrame)
        assert_array_equal(days, EventTimes().fit_transform(CATALOG[keep]))


class LastStep(BaseEstimator):
    def fit(self, X, y=None, sample_weight=None):
        self.seen_ = np.repeat(X, sample_weight), y
        return self


def test_counts_and_y_pass_through_event_times():
    counts, y = np.arange(len(CATALOG)) % 3, CATALOG.magnitude
    repeated = EventTimes().fit_transform(CATALOG.loc[CATALOG.index.repeat(counts)])
    with config_context(enable_metadata_routing=True):
        last = LastStep().set_fit_request(sample_weight=True)
        make_pipeline(EventTimes(), last).fit(CATALOG, y, sample_weight=counts)
    assert_array_equal(last.seen_[0], repeated.ravel())
    assert last.seen_[1] is y
    make_pipeline(EventTimes(), last).fit(CATALOG, laststep__sample_weight=counts)
    assert_allclose(np.diff(last.seen_[0]), np.diff(repeated.ravel()), atol=1e-9)


@pytest.mark.parametrize("step", [EventTimes(), ReasenbergDeclusterer()])
def test_an_unused_y_draws_a_warning(step):
    with pytest.warns(SkconfWarning, match="does not use y"):
        clone(step).fit(CATALOG, CATALOG.magnitude)
