"""Literal twins of the recording layer."""


def order_statistic_limits(values, counts, below, above, rank):
    """Put every observation at the low end of its cell, then at the high end."""
    rows = [row for row, count in enumerate(counts) for _ in range(count)]
    lows = sorted(values[row] - below[row] for row in rows)
    highs = sorted(values[row] + above[row] for row in rows)
    return lows[rank - 1], highs[rank - 1]
