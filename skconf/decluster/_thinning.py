"""What the two declusterers that are defined by the Poisson tests share."""

from abc import abstractmethod
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from skconf._calibration import resolve_seed
from skconf._typing import BoolArray, Data, FloatArray, IntArray
from skconf.catalog._events import Events
from skconf.decluster._base import CatalogDeclusterer
from skconf.decluster._requirements import COUNT_TESTS, Requirements
from skconf.poisson._omnibus import _left_at_default, _names
from skconf.poisson._period import interval_index, number_of_intervals, read_period


class ThinningDeclusterer(CatalogDeclusterer):
    """Delete events until temporal tests pass. It forms no clusters."""

    @abstractmethod
    def _make_tests(self, seed: int) -> list[Any]:
        """The tests to pass, with one period, one interval and integer seeds."""

    @abstractmethod
    def _thin(
        self, goal: Requirements, magnitude: FloatArray, seed: int, times: Data
    ) -> BoolArray:
        """Which tested events stay. `times` also holds those that mark the period."""

    def _definition(self) -> str:
        return (
            "any events may go until the temporal tests pass, which does not make the "
            "rest Poisson"
        )

    def _decluster(self, events: Events, rows: IntArray) -> BoolArray:
        seed = resolve_seed(self.random_state)
        tests = self._make_tests(seed)
        times = pd.DatetimeIndex(events.time.view("M8[us]"), tz="UTC")
        period = read_period(times, tests[0].time_range)
        intervals = [test.interval for test in tests if type(test) in COUNT_TESTS]
        n_intervals = number_of_intervals(period, intervals[0]) if intervals else 1
        tested = period.tested
        goal = Requirements(
            period.fractions[tested],
            interval_index(period, n_intervals)[tested],
            n_intervals,
            tests,
        )
        # Events that mark the period stay, so that the tests see the same period.
        keep = ~tested
        keep[tested] = self._thin(goal, events.magnitude[tested], seed, times)

        self.pvalues_ = {
            name: test.fit(times[keep]).pvalue_
            for name, test in zip(_names(tests), tests, strict=True)
        }
        if any(test.reject_ for test in tests):
            raise RuntimeError(
                f"The events chosen do not pass the tests: {self.pvalues_}. This is a "
                "bug in skconf; a slightly higher significance_level avoids it."
            )
        self._period_ = np.array([end.to_datetime64() for end in period.time_range])
        return keep


def with_defaults(estimator: Any, shared: dict[str, Any]) -> Any:
    """A copy that takes `shared` values for the arguments left at their defaults.

    In a pipeline, each step does.
    """
    if not hasattr(estimator, "get_params"):  # such as "passthrough"
        return clone(estimator, safe=False)
    if isinstance(estimator, Pipeline):
        steps = [(name, with_defaults(step, shared)) for name, step in estimator.steps]
        return clone(estimator).set_params(steps=steps)
    names = shared.keys() & _left_at_default(estimator)
    return clone(estimator).set_params(**{name: shared[name] for name in names})
