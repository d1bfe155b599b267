import os
import threading

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skconf import ShapeRestrictedDensityBand
from skconf._calibration import (
    _cache,
    clear_cache,
    conservative_quantile,
    count_at_least,
    draws_for_level,
    resolve_seed,
    side_stream,
    simulate,
    simulated_pvalue,
)
from tests.support import assert_covers

# The samples here are small.
pytestmark = pytest.mark.filterwarnings("ignore::skconf.VacuousBoundWarning")


def uniforms(rng, size, scale=1):
    return scale * rng.random(size)


def run(draw=uniforms, *args, **options):
    return simulate(draw, *args, **{"n_simulations": 1234, "seed": 0} | options)


def band_bits(n_jobs):
    clear_cache()
    X = np.random.default_rng(0).normal(size=300)
    band = ShapeRestrictedDensityBand(n_simulations=4000, n_jobs=n_jobs).fit(X)
    return np.r_[band.critical_value_, *band.predict_bounds(X)].tobytes()


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_same_bits_on_every_local_backend(backend):
    with joblib.parallel_config(backend=backend):
        in_parallel = band_bits(n_jobs=2)
    assert in_parallel == band_bits(n_jobs=1)


def test_same_bits_on_dask_and_its_workers_do_the_work():
    from distributed import Client, LocalCluster

    def process_ids(rng, size):
        return np.full(size, os.getpid())

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
        ) as cluster,
        Client(cluster) as client,
    ):

        def n_executed():
            counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
            return sum(counts.values())

        with joblib.parallel_config(backend="dask"):
            before = n_executed()
            on_dask = band_bits(n_jobs=2)
            assert n_executed() > before
            drawn_by = set(run(process_ids, n_jobs=2, cache=False))
        workers = set(client.run(os.getpid).values())
    assert drawn_by <= workers and os.getpid() not in workers
    assert on_dask == band_bits(n_jobs=1)


def test_cache_is_keyed_on_everything_that_matters():
    first = run(uniforms, 2)
    assert run(uniforms, 2, n_jobs=2) is first
    assert not first.flags.writeable
    others = [
        run(uniforms, 3),
        run(uniforms, 2, seed=1),
        run(uniforms, 2, chunk_size=7),
        run(uniforms, 2, n_simulations=99),
    ]
    assert not any(np.array_equal(other, first) for other in others)
    assert run(uniforms, np.array(2.0)) is run(uniforms, np.array(2.0))
    assert run(uniforms, np.array(2.0)) is not run(uniforms, np.array(4.0))


def test_cache_is_bounded(monkeypatch):
    monkeypatch.setattr(_cache, "MAX_BYTES", 25_000)
    clear_cache()
    first, second, _ = (run(seed=seed) for seed in range(3))
    assert run(seed=1) is second
    assert run(seed=0) is not first


def test_an_interrupted_run_leaves_no_cache_entry():
    calls = []

    def interrupted_once(rng, size):
        calls.append(size)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return uniforms(rng, size)

    with pytest.raises(KeyboardInterrupt):
        run(interrupted_once)
    assert_array_equal(run(interrupted_once), run())


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_early_stop_gives_a_prefix(n_jobs):
    stopped = run(chunk_size=100, n_jobs=n_jobs, stop=lambda rows: len(rows) > 450)
    assert_array_equal(stopped, run(chunk_size=100)[:500])


def test_progress_bar(capsys):
    run(verbose=True, cache=False)
    assert "3/3" in capsys.readouterr().err


def test_streams_are_distinct():
    firsts = [side_stream(0), side_stream(0, 1), np.random.default_rng(0)]
    assert len({run()[0], run()[500], *(rng.random() for rng in firsts)}) == 5


def test_no_two_chunks_share_a_stream_and_none_is_a_fresh_seed():
    assert len(set(run(chunk_size=2))) == 1234
    assert resolve_seed(None) != resolve_seed(None)


def test_quantile_is_at_or_above_the_truth_99_times_in_100():
    rng = np.random.default_rng(0)
    hits = sum(conservative_quantile(rng.random(400), 0.9) >= 0.9 for _ in range(5000))
    assert_covers(hits, 5000, 0.99)
    # The next draw down would not do.
    index = int(conservative_quantile(np.arange(400.0), 0.9))
    assert stats.beta(index, 401 - index).sf(0.9) < 0.99


@pytest.mark.parametrize("level", [0.5, 0.95, 0.9999])
def test_too_few_draws_are_topped_up_or_refused(level):
    needed = draws_for_level(1, level)
    assert conservative_quantile(np.arange(float(needed)), level) == needed - 1
    with pytest.raises(ValueError, match="too few"):
        conservative_quantile(np.arange(needed - 1.0), level)
    with pytest.raises(ValueError, match="past the limit"):
        draws_for_level(1, 1 - 1e-9)


@pytest.mark.parametrize("hits", [0, 7, 99])
def test_simulated_pvalue(hits):
    pvalue, interval = simulated_pvalue(hits, 99)
    assert pvalue == (hits + 1) / 100
    assert_allclose(interval, stats.binomtest(hits, 99).proportion_ci())


def test_ties_with_the_observed_value_count():
    assert count_at_least(np.array([0.3, 0.2, 0.4]), 0.1 + 0.2) == 2


def test_parallel_config_sets_the_number_of_workers():
    def threads(rng, size):
        return np.full(size, threading.get_ident())

    with joblib.parallel_config(n_jobs=2):
        assert threading.get_ident() not in run(threads, cache=False)
        assert set(run(threads, cache=False, n_jobs=1)) == {threading.get_ident()}


def test_endless_draws_are_refused_unless_they_may_stop():
    with pytest.raises(ValueError, match="n_simulations=1,000,000,000 is past"):
        run(n_simulations=10**9)
    assert len(run(n_simulations=10**15, stop=lambda draws: len(draws) > 600)) == 1000


def test_a_run_that_may_stop_looks_at_each_row_only_a_few_times():
    seen = []
    rows = run(n_simulations=2000, chunk_size=1, stop=lambda r: seen.append(len(r)))
    assert len(rows) == 2000 and seen[-1] > 1900 and sum(seen) < 40 * 2000
