"""Which rule a table gets, and what its set may then claim."""

from typing import Any

from skconf._calibration import simulation_options
from skconf._typing import Guarantee
from skconf.intensity._dispersion import Dispersion
from skconf.intensity._margins import Simulation
from skconf.intensity._sets import Rule
from skconf.intensity._table import Table

# Below this, the skewness of the counts costs the kernel's simulation more coverage.
_FEW_EVENTS = 100


def choose_rule(
    options: Any, table: Table, spread: Dispersion
) -> tuple[str, Rule, Guarantee]:
    """The calibration's name, its rule and its guarantee, for these options."""
    is_kernel, name = options.method == "kernel", options.calibration
    for_poisson = "simulated" if is_kernel else "exact"
    if name == "exact" and is_kernel:
        raise ValueError(
            "calibration='exact' exists only for method='partition'. Use that, or "
            "calibration='auto' with the kernel."
        )
    if name == "replicates" and table.n_replicates < 2:
        raise ValueError(
            "calibration='replicates' needs two periods, or several distinct times in "
            "a cell, and X has neither. Pass finer counts, such as those of each day "
            "with period='week', or leave calibration='auto'."
        )
    # Measured allowances. The simulation takes its noise from the events, and
    # cross-validation picks a small bandwidth just when that has a wide range.
    level = float(options.confidence_level)
    is_tuned = isinstance(options.bandwidth, str) and options.bandwidth == "cv"
    if is_kernel and options.simultaneous and is_tuned:
        level = 1 - (1 - level) / 4
    elif is_kernel and name in ("auto", "replicates"):
        level = 1 - (1 - level) / (4 if table.totals.sum() < _FEW_EVENTS else 2)
    if name == "auto":
        is_possible = table.n_replicates >= 2 and not options.fixed_size
        name = "replicates" if is_possible else for_poisson

    allows = name == "replicates"
    has_many = table.rows_are_periods and not table.has_few_periods
    is_measured = spread.is_shown or (table.has_few_periods and spread.ratio > 1)
    rule = Rule(
        calibration=for_poisson if allows else name,
        uses_replicates=allows and (has_many or spread.is_shown),
        dispersion=spread.ratio if allows and is_measured else 1.0,
        level=level,
        simultaneous=bool(options.simultaneous),
        fixed_size=bool(options.fixed_size),
        simulation=Simulation(**simulation_options(options)),
    )
    if spread.is_shown:
        return name, rule, "asymptotic" if allows and has_many else "approximate"
    is_exact = rule.calibration == "exact" and not isinstance(options.bias, str)
    return name, rule, "finite-sample" if is_exact else "asymptotic"
