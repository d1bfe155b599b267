"""Which method to use, and on how many of the largest values."""

import math
from typing import NamedTuple

POWER_METHODS = ("etp", "qtp")
QUADRATIC_METHODS = ("qt", "qtp")
# Below this size "auto" does not extrapolate.
MIN_AUTO_SIZE = 10

_MIN_POWER_SIZE = 3
# The paper's sizes at n = 50 and 500: for one sample, then for ten.
_TAIL_SIZES = {
    "qt": ((30, 45), (30, 45)),
    "etp": ((7, 6), (19, 30)),
    "qtp": ((20, 100), (20, 135)),
}
_POWER_SIZES = {"etp": ((25, 150), (19, 40)), "qtp": ((30, 450), (35, 300))}


class Design(NamedTuple):
    """One sample's size, and how many of its largest values each step uses."""

    n: int
    tail_size: int
    # 0 where there is no power transform.
    power_size: int = 0

    @property
    def depth(self) -> int:
        return max(self.tail_size, self.power_size)


def choose_method(sizes: list[int], is_broad: bool) -> str:
    """What the paper uses on samples of these sizes, if their tails are positive."""
    if min(sizes) < MIN_AUTO_SIZE:
        return "order"
    if is_broad:
        return "qtp"
    if len(sizes) > 1:
        return "etp" if len(sizes) >= 5 else "qtp"
    return "qt" if sizes[0] < 150 else "qtp"


def make_design(
    method: str,
    n: int,
    n_groups: int = 1,
    tail_size: int | None = None,
    power_size: int | None = None,
    name: str = "X",
) -> Design:
    """Fill in the sizes left as None, and refuse those that cannot work."""
    if method == "order":
        return Design(n, 0)
    least = 3 if method in ("gpd", *QUADRATIC_METHODS) else 2
    needed = _MIN_POWER_SIZE if method in POWER_METHODS else least
    if n < needed:
        raise ValueError(
            f"{name} has {n} sample{'s' * (n > 1)}, but method={method!r} needs at "
            f"least {needed}. Pass more data, or use method='order'."
        )
    if tail_size is None:
        tail_size = max(least, _default_tail_size(method, n, n_groups))
    _check_size("tail_size", tail_size, least, n, method, name)
    if method not in POWER_METHODS:
        return Design(n, int(tail_size))
    if power_size is None:
        usual = _interpolate(_POWER_SIZES[method], n, n_groups)
        power_size = max(_MIN_POWER_SIZE, usual)
    _check_size("power_tail_size", power_size, _MIN_POWER_SIZE, n, method, name)
    return Design(n, int(tail_size), int(power_size))


def _default_tail_size(method: str, n: int, n_groups: int) -> int:
    if method == "et":
        return min(3, n)
    if method == "gpd":
        alone = min(round(3 * math.sqrt(n)), n // 2, 150)
        # Groups shrink the shape's error but not its bias, so each takes fewer values.
        return max(round(alone / n_groups ** (1 / 3)), min(alone, 6))
    size = _interpolate(_TAIL_SIZES[method], n, n_groups)
    # ETP's few values do not shrink with n until they are half of the sample.
    return max(size, min(7, n // 2)) if method == "etp" and n < 50 else size


def _interpolate(sizes: tuple[tuple[int, int], ...], n: int, n_groups: int) -> int:
    """Geometric between the paper's cases, and in proportion to n below 50."""

    def between(low: float, high: float, ratio: float) -> float:
        return low * (high / low) ** math.log10(min(ratio, 10))

    one, ten = (
        at_50 * n / 50 if n < 50 else between(at_50, at_500, n / 50)
        for at_50, at_500 in sizes
    )
    return round(between(one, ten, n_groups))


def _check_size(
    argument: str, size: int, least: int, n: int, method: str, name: str
) -> None:
    if not least <= size <= n:
        raise ValueError(
            f"{argument}={size} does not suit method={method!r}: {name} has {n:,} "
            f"values. Choose {argument} between {least} and {n:,}, or leave it None."
        )
