"""The two methods: each has the record tabulated, and hands the table to its rule."""

from typing import NamedTuple

import numpy as np

from skconf._typing import FloatArray
from skconf.intensity._events._cells import grid_edges
from skconf.intensity._events._record import Record
from skconf.intensity._events._tabulate import kernel_table, tabulate
from skconf.intensity._kernel import (
    cells_needed,
    cells_per_node,
    cross_validated_bandwidth,
)
from skconf.intensity._sets import (
    Rule,
    kernel_bounds,
    kernel_rate,
    partition_bounds,
    steepest_slope,
)
from skconf.intensity._table import Table


class Profile(NamedTuple):
    """The estimate, and the bound on rate / peak, between each pair of edges."""

    edges: FloatArray
    rate: FloatArray
    upper: FloatArray
    slope: float
    # As a share of the period.
    bandwidth: float | None = None


def partition_profile(
    record: Record, table: Table, edges: FloatArray, slope: float | None, rule: Rule
) -> Profile:
    """A slope of None asks for an estimate."""
    if slope is None:
        # From the kernel estimate at the centres of the cells, smoothed over one cell.
        bandwidth = 1 / len(table.widths)
        fine = grid_edges(record.clock, cells_needed(bandwidth))
        smooth = kernel_rate(kernel_table(record, fine), bandwidth)
        pilot = np.interp(edges[:-1] + edges[1:], fine[:-1] + fine[1:], smooth)
        slope = steepest_slope(pilot, table.widths, table.is_circular)
    rate = table.rate
    if not table.watched.all():
        rate = np.where(table.watched > 0, rate, tabulate(record, edges).rate)
    return Profile(edges, rate, partition_bounds(table, slope, rule), slope)


def kernel_profile(
    record: Record,
    table: Table,
    bandwidth: float | None,
    parts: int,
    slope: float | None,
    rule: Rule,
) -> Profile:
    """A bandwidth of None asks for cross-validation. It is then cut into `parts`."""
    clock = record.clock
    if bandwidth is None:
        grid = kernel_table(record, grid_edges(clock, cells_needed()))
        step = record.step / clock["length"]
        bandwidth = cross_validated_bandwidth(grid, step, rule.dispersion)
    bandwidth /= parts
    edges = grid_edges(clock, cells_needed(bandwidth))
    grid, periods = kernel_table(record, edges), None
    if rule.uses_replicates and table.rows_are_periods:
        merged = cells_per_node(len(grid.widths), cells_needed(bandwidth) / 2)
        periods = kernel_table(record, edges[::merged], by_period=True)
    rate = kernel_rate(grid, bandwidth)
    if slope is None:
        slope = steepest_slope(rate, grid.widths, grid.is_circular)
    upper = kernel_bounds(grid, periods, bandwidth, slope, rule)
    return Profile(edges, rate, upper, slope, bandwidth)
