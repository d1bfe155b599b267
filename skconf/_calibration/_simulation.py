"""Run draws in fixed chunks, so that one seed gives the same bits anywhere."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, TypeVar

import joblib
import numpy as np
from numpy.typing import NDArray
from sklearn import config_context, get_config

from skconf._calibration import _cache
from skconf._typing import Seed

Result = TypeVar("Result")

_CHUNK_STREAMS, _SIDE_STREAMS = 0, 1
MAX_KEPT_DRAWS = 100_000_000


def resolve_seed(random_state: Seed) -> int:
    """Turn any `random_state` into one integer. Call it once for each fit."""
    if random_state is None:
        random_state = np.random.default_rng()
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return int.from_bytes(random_state.bytes(8), "little")
    return int(random_state)


def simulation_options(estimator: Any) -> dict[str, Any]:
    """An estimator's shared arguments, as `simulate` takes them."""
    return {
        "n_simulations": estimator.n_simulations,
        "seed": resolve_seed(estimator.random_state),
        "n_jobs": estimator.n_jobs,
        "verbose": estimator.verbose,
    }


def side_stream(seed: int, index: int = 0) -> np.random.Generator:
    """A generator for tie-breaking and the like.

    It is independent of every chunk's, and of ``default_rng(seed)``, which may
    well have made the user's data.
    """
    return _stream(seed, _SIDE_STREAMS, index)


def _stream(seed: int, *key: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def simulate(
    draw: Callable[..., NDArray[Any]],
    *args: Any,
    n_simulations: int,
    seed: int,
    chunk_size: int = 500,
    n_jobs: int | None = None,
    verbose: bool | int = False,
    cache: bool = True,
    stop: Callable[[NDArray[Any]], bool] | None = None,
) -> NDArray[Any]:
    """Return `n_simulations` rows from ``draw(rng, size, *args)``, read-only.

    `draw` is a module-level function that returns `size` rows. `chunk_size` is
    part of the result, so it may depend on the problem but never on `n_jobs`.
    Pass ``cache=False`` when `args` hold data. ``stop(rows so far)`` is asked after
    each chunk at first, then less often, and ends the run early; such a run is not
    cached.
    """
    key = None
    if cache and stop is None:
        key = (draw, _fingerprint(args), n_simulations, seed, chunk_size)
        if (known := _cache.look_up(key)) is not None:
            return known

    if n_simulations > MAX_KEPT_DRAWS and stop is None:
        raise ValueError(
            f"n_simulations={n_simulations:,} is past the limit of {MAX_KEPT_DRAWS:,}: "
            "every draw is kept in memory. Ask for fewer."
        )
    n_chunks = -(-n_simulations // chunk_size)
    # Where the run may stop, hand out a few chunks at a time to waste little.
    wave = n_chunks if stop is None else 2 * joblib.effective_n_jobs(n_jobs)

    def run_wave(first: int) -> Iterator[NDArray[Any]]:
        tasks = (
            (draw, seed, i, min(chunk_size, n_simulations - i * chunk_size), args)
            for i in range(first, min(first + wave, n_chunks))
        )
        return _run(_draw_chunk, tasks, n_jobs, finish_all=stop is not None)

    results = chain.from_iterable(map(run_wave, range(0, n_chunks, wave)))
    chunks, next_look = [], 1
    for chunk in _with_progress(results, n_chunks, "Simulating", verbose):
        chunks.append(chunk)
        if stop is not None and len(chunks) == next_look:
            if stop(np.concatenate(chunks)):
                break
            # A look costs as much as the rows so far, so looks must thin out.
            next_look += 1 + next_look // 32

    draws = np.concatenate(chunks)
    draws.setflags(write=False)
    # Stored only when whole: an interrupted run leaves nothing behind.
    if key is not None:
        _cache.store(key, draws)
    return draws


def parallel_map(
    function: Callable[..., Result],
    tasks: Sequence[tuple[Any, ...]],
    *,
    n_jobs: int | None = None,
    verbose: bool | int = False,
    description: str = "Working",
) -> list[Result]:
    """Return ``[function(*task) for task in tasks]``, computed under joblib."""
    results = _run(function, tasks, n_jobs)
    return list(_with_progress(results, len(tasks), description, verbose))


def _draw_chunk(
    draw: Callable[..., NDArray[Any]],
    seed: int,
    index: int,
    size: int,
    args: tuple[Any, ...],
) -> NDArray[Any]:
    return draw(_stream(seed, _CHUNK_STREAMS, index), size, *args)


def _run(
    function: Callable[..., Result],
    tasks: Iterable[tuple[Any, ...]],
    n_jobs: int | None,
    finish_all: bool = False,
) -> Iterator[Result]:
    # Threads are a hint, since our loops release the GIL; `parallel_config` wins.
    backend, _ = joblib.parallel.get_active_backend(prefer="threads")
    streams = backend.supports_return_generator and not finish_all
    # With that hint, joblib would take None for 1, whatever `parallel_config` says.
    n_jobs = joblib.effective_n_jobs(None) if n_jobs is None else n_jobs
    parallel = joblib.Parallel(
        n_jobs=n_jobs, prefer="threads", return_as="generator" if streams else "list"
    )
    call, config = joblib.delayed(_call_with_config), get_config()
    return iter(parallel(call(config, function, *task) for task in tasks))


def _call_with_config(
    config: dict[str, Any], function: Callable[..., Result], *args: Any
) -> Result:
    # scikit-learn's settings belong to one thread, so a worker does not have them.
    with config_context(**config):
        return function(*args)


def _with_progress(
    results: Iterator[Result], total: int, description: str, verbose: bool | int
) -> Iterator[Result]:
    if not verbose:
        return results
    from tqdm.auto import tqdm

    return iter(tqdm(results, total=total, desc=description))


def _fingerprint(args: tuple[Any, ...]) -> Hashable:
    """Key plain arguments as they are, and anything else by its content."""
    return args if _is_plain(args) else joblib.hash(args)


def _is_plain(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, int | float | str | np.number)
