"""One stage of a fit: its workers and its progress bar."""

from collections.abc import Callable
from typing import Any, Self

import joblib
import numpy as np
from numpy.typing import NDArray

from skconf._calibration import parallel_map

# Below this many points in all, workers cost more than they save.
_WORK_WORTH_SHARING = 2 * 10**7
_PIECES_PER_WORKER = 4


class Stage:
    """A context that counts steps, of which the number is seldom known beforehand."""

    def __init__(
        self, name: str = "", n_jobs: int | None = None, verbose: bool | int = False
    ) -> None:
        self.n_jobs = n_jobs
        self._bar = None
        if verbose:
            from tqdm.auto import tqdm

            self._bar = tqdm(desc=name, unit=" steps")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, steps: int = 1) -> None:
        if self._bar is not None:
            self._bar.update(steps)

    def share_rows(
        self,
        function: Callable[..., tuple[NDArray[Any], ...]],
        rows: tuple[NDArray[Any], ...],
        shared: tuple[Any, ...],
    ) -> tuple[NDArray[Any], ...]:
        """``function(*rows, *shared)``, where each row costs a pass over shared[0].

        Long work is cut into pieces, which also lets an interrupt through.
        """
        count = len(rows[0])
        pieces = count * len(shared[0]) // _WORK_WORTH_SHARING
        if pieces == 0:
            self.advance(count)
            return function(*rows, *shared)
        workers = joblib.effective_n_jobs(self.n_jobs)
        pieces = min(count, max(pieces, 2 * workers))
        parts = zip(*(np.array_split(row, pieces) for row in rows), strict=True)
        tasks, results = [(*part, *shared) for part in parts], []
        wave = _PIECES_PER_WORKER * workers
        for start in range(0, pieces, wave):
            batch = tasks[start : start + wave]
            results += parallel_map(function, batch, n_jobs=self.n_jobs)
            self.advance(sum(len(task[0]) for task in batch))
        return tuple(np.concatenate(column) for column in zip(*results, strict=True))
