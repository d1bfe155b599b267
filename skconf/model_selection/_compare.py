"""Luen and Stark's Table 1, for any catalog."""

import contextlib
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from skconf._calibration import parallel_map, resolve_seed
from skconf._report import warn
from skconf._sklearn import (
    SHARED_CONSTRAINTS,
    final_step,
    validate_parameter_constraints,
)
from skconf._typing import Data, Seed
from skconf.catalog._containers import as_frame
from skconf.catalog._screening import warn_of_other_events
from skconf.decluster import (
    DeTestDeclusterer,
    GardnerKnopoffDeclusterer,
    ReasenbergDeclusterer,
)
from skconf.decluster._thinning import with_defaults
from skconf.exceptions import CatalogWarning
from skconf.poisson import (
    BrownZhaoTest,
    ConditionalChiSquareTest,
    ExchangeabilityTest,
    KolmogorovSmirnovTest,
    MultinomialChiSquareTest,
)
from skconf.poisson._base import PERIOD_CONSTRAINTS
from skconf.poisson._period import interval_counts, number_of_intervals, read_period

_TEMPORAL_TESTS = {
    "MC": MultinomialChiSquareTest,
    "CC": ConditionalChiSquareTest,
    "BZ": BrownZhaoTest,
    "KS": KolmogorovSmirnovTest,
}
_KEPT = "n_events"


def compare_declusterers(
    catalog: Data,
    declusterers: Any = None,
    tests: Any = None,
    *,
    interval: Any = "10D",
    time_range: Any = None,
    significance_level: float = 0.05,
    random_state: Seed = 0,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> pd.DataFrame:
    """Decluster a catalog in several ways, and test each result for being Poisson.

    With the defaults this is Table 1 of Luen and Stark [1]_. Declusterers and tests
    are copied, and take the values given here for any argument that they leave at
    its default. So do the steps of a pipeline.

    Parameters
    ----------
    catalog : DataFrame
        The events, with ``time``, ``latitude``, ``longitude`` and ``magnitude``.
    declusterers : dict or list, optional
        The rows: declusterers by name, as a dict or as (name, declusterer) pairs, or
        a list of them, each named by its repr. ``"passthrough"`` stands for the
        catalog as it is. By default the paper's GKl, GKlb, GKm, Rl and dT; dT is
        left out, with a warning, if no interval is empty.
    tests : dict or list, optional
        The columns, in the same forms. By default the multinomial (MC) and
        conditional (CC) chi-square, Brown-Zhao (BZ), Kolmogorov-Smirnov (KS) and
        exchangeability tests.
    interval : str or timedelta, default="10D"
        The length of the intervals in which events are counted.
    time_range : (start, end), optional
        The observation period. Without it, the first and last events of each
        declustered catalog mark its period.
    significance_level : float, default=0.05
        The level of the verdicts, and of the tests that dT must pass.
    random_state : int, Generator, RandomState or None, default=0
        The seed of the simulations and of dT.
    n_jobs : int, optional
        The number of workers within each test. It does not change the result.
    verbose : bool, default=False
        Whether to show a progress bar.

    Returns
    -------
    DataFrame
        A row for each declusterer. ``n_events`` is the number kept, and each test's
        column holds its P-value. The default tests add the paper's other columns:
        ``MC nominal``, by the chi-square approximation; ``reject time``, Bonferroni's
        verdict over the four temporal tests; and ``reject space-time``, that of the
        exchangeability test.

    References
    ----------
    .. [1] Luen, B. and Stark, P. B. (2011). Declustering and Poisson tests.
       Manuscript, University of California, Berkeley.

    Examples
    --------
    >>> from skconf.datasets import make_catalog
    >>> from skconf.model_selection import compare_declusterers
    >>> data = make_catalog(100)
    >>> table = compare_declusterers(data.X, time_range=data.time_range)
    >>> table.loc[["GKm", "Rl"], ["n_events", "reject time"]]
                 n_events  reject time
    declusterer
    GKm               110        False
    Rl                137         True
    """
    shared = {
        "interval": interval,
        "time_range": time_range,
        "significance_level": significance_level,
        "random_state": random_state,
        "n_jobs": n_jobs,
    }
    validate_parameter_constraints(
        SHARED_CONSTRAINTS | PERIOD_CONSTRAINTS,
        shared | {"verbose": verbose},
        caller_name="compare_declusterers",
    )
    shared["random_state"] = resolve_seed(random_state)
    catalog = as_frame(catalog)
    if isinstance(catalog, pd.DataFrame):
        warn_of_other_events(catalog)
    if declusterers is None:
        with _said_once():
            declusterers = _paper_declusterers(catalog, interval, time_range)
    if is_paper_table := tests is None:
        tests = {name: test() for name, test in _TEMPORAL_TESTS.items()}
        tests["exchangeability"] = ExchangeabilityTest()
    declusterers = _by_name(declusterers, "declusterers", "fit_transform")
    tests = _by_name(tests, "tests", "fit")
    if _KEPT in tests:
        raise ValueError(f"tests has the reserved name {_KEPT!r}. Choose another.")

    def make_row(name: Any, declusterer: Any) -> dict[Any, Any]:
        try:
            kept = catalog
            if not _is_passthrough(declusterer):
                kept = with_defaults(declusterer, shared).fit_transform(catalog)
            fitted = {k: with_defaults(t, shared).fit(kept) for k, t in tests.items()}
        except ValueError as error:
            error.add_note(f"This arose in the row {name!r} of compare_declusterers.")
            raise
        if is_paper_table:
            return {_KEPT: len(kept)} | _paper_columns(fitted, significance_level)
        return {_KEPT: len(kept)} | {k: _pvalue(t) for k, t in fitted.items()}

    tasks = list(declusterers.items())
    with _said_once():
        rows = parallel_map(
            make_row, tasks, n_jobs=1, verbose=verbose, description="Rows"
        )
    return pd.DataFrame(rows, index=pd.Index(list(declusterers), name="declusterer"))


@contextlib.contextmanager
def _said_once() -> Iterator[None]:
    """Keep every declusterer and test from warning again of the same blasts."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* are not earthquakes", CatalogWarning)
        yield


def _paper_declusterers(
    catalog: Data, interval: Any, time_range: Any
) -> dict[str, Any]:
    declusterers: dict[str, Any] = {
        "GKl": GardnerKnopoffDeclusterer("linked"),
        "GKlb": GardnerKnopoffDeclusterer("linked-biggest"),
        "GKm": GardnerKnopoffDeclusterer("mainshock"),
        "Rl": ReasenbergDeclusterer(),
    }
    period = read_period(catalog, time_range)
    if not interval_counts(period, number_of_intervals(period, interval)).all():
        return declusterers | {"dT": DeTestDeclusterer()}
    warn(
        f"The table has no row for deTest, which needs an empty interval: with "
        f"interval={interval!r} every one holds events. Choose a shorter interval.",
    )
    return declusterers


def _paper_columns(fitted: dict[str, Any], level: float) -> dict[str, Any]:
    pvalues = {name: test.pvalue_ for name, test in fitted.items()}
    smallest = min(pvalues[name] for name in _TEMPORAL_TESTS)
    return {
        "MC nominal": fitted["MC"].nominal_pvalue_,
        **pvalues,
        "reject time": len(_TEMPORAL_TESTS) * smallest <= level,
        "reject space-time": fitted["exchangeability"].reject_,
    }


def _by_name(given: Any, argument: str, method: str) -> dict[Any, Any]:
    """A dict, pairs, a list or one estimator, as a dict of estimators by name."""
    items = list(given.items()) if isinstance(given, Mapping) else given
    if not isinstance(items, list | tuple):
        items = [items]
    if not items:
        raise ValueError(f"{argument} is empty. Pass at least one, or None.")
    named = {}
    for item in items:
        is_pair = isinstance(item, tuple) and len(item) == 2
        name, estimator = item if is_pair else (_name_of(item), item)
        is_estimator = hasattr(estimator, method) and not isinstance(estimator, type)
        if not (is_estimator or (argument != "tests" and _is_passthrough(estimator))):
            raise TypeError(
                f"{argument} holds {estimator!r}, which is not an object with a "
                f"{method} method. Pass instances, as in GardnerKnopoffDeclusterer() "
                "for a declusterer and KolmogorovSmirnovTest() for a test."
            )
        if name in named:
            raise ValueError(
                f"{argument} has two entries named {name!r}. Pass a dict that gives "
                "each a name of its own."
            )
        named[name] = estimator
    return named


def _name_of(estimator: Any) -> str:
    return " ".join(str(estimator).split())


def _is_passthrough(declusterer: Any) -> bool:
    return declusterer is None or declusterer == "passthrough"


def _pvalue(test: Any) -> float:
    final = final_step(test)
    if not hasattr(final, "pvalue_"):
        raise TypeError(
            f"tests holds {test!r}, which gives no pvalue_. Pass the declusterers "
            "first, and then tests such as KolmogorovSmirnovTest()."
        )
    return final.pvalue_
