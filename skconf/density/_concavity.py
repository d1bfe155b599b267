"""The two scales on which a density may be concave, and their integrals.

A *level* is the density on such a scale: log f, or -1 / sqrt(f). Both rise with f,
and are minus infinity where f is 0.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from skconf._typing import FloatArray

# Closed forms cancel on nearly flat cells; below this rise a series takes over.
_NEARLY_FLAT = 1e-3


class Concavity(ABC):
    """A scale, for densities whose level is linear on a cell."""

    @abstractmethod
    def density(self, level: FloatArray) -> FloatArray:
        """The density at a level."""

    @abstractmethod
    def level(self, log_density: FloatArray) -> FloatArray:
        """The level of a density, from its logarithm."""

    @abstractmethod
    def log_density(self, level: FloatArray) -> FloatArray:
        """The inverse of `level`."""

    @abstractmethod
    def mean(self, one_end: FloatArray, other_end: FloatArray) -> FloatArray:
        """The mean density on a cell, from the finite levels at its ends."""

    @abstractmethod
    def top(self, mean: FloatArray, drop: FloatArray) -> FloatArray:
        """The higher end's level, on a cell of this mean that falls by `drop`."""

    @abstractmethod
    def moments(self, top: FloatArray, drop: FloatArray) -> list[FloatArray]:
        """Six means over a cell, with u running from 0 at its top to 1.

        With F the antiderivative of the density f in the level, and f' its
        derivative, they are those of F, f, u f, f', u f' and u^2 f'.
        """


class _Logarithm(Concavity):
    def density(self, level: FloatArray) -> FloatArray:
        with np.errstate(over="ignore"):
            return np.exp(level)

    def level(self, log_density: FloatArray) -> FloatArray:
        return log_density

    def log_density(self, level: FloatArray) -> FloatArray:
        return level

    def mean(self, one_end: FloatArray, other_end: FloatArray) -> FloatArray:
        drop = np.abs(one_end - other_end)
        return np.exp(np.maximum(one_end, other_end)) * _mean_decay(drop)

    def top(self, mean: FloatArray, drop: FloatArray) -> FloatArray:
        return np.log(mean / _mean_decay(drop))

    def moments(self, top: FloatArray, drop: FloatArray) -> list[FloatArray]:
        height, drop = self.density(top), np.maximum(drop, 1e-30)
        zeroth = height * _mean_decay(drop)
        first = height * special.gammainc(2, drop) / drop**2
        second = height * 2 * special.gammainc(3, drop) / drop**3
        return [zeroth, zeroth, first, zeroth, first, second]


def _mean_decay(drop: FloatArray) -> FloatArray:
    """The mean of exp(-u) for u from 0 to `drop`."""
    fall = np.minimum(-drop, -1e-300)
    return np.expm1(fall) / fall


class _InverseRoot(Concavity):
    def density(self, level: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / np.minimum(level, 0) ** 2

    def level(self, log_density: FloatArray) -> FloatArray:
        return -np.exp(-np.maximum(log_density, -400) / 2)

    def log_density(self, level: FloatArray) -> FloatArray:
        return -2 * np.log(np.maximum(-level, 1e-300))

    def mean(self, one_end: FloatArray, other_end: FloatArray) -> FloatArray:
        return 1 / (one_end * other_end)

    def top(self, mean: FloatArray, drop: FloatArray) -> FloatArray:
        return -2 / (mean * (drop + np.sqrt(drop**2 + 4 / mean)))

    def moments(self, top: FloatArray, drop: FloatArray) -> list[FloatArray]:
        r = np.maximum(drop / -top, 1e-30)
        log, near = np.log1p(r), 1 / (1 + r)
        far, is_flat = r * near, r < _NEARLY_FLAT
        first = np.where(
            is_flat, 1 / 2 - r * (2 / 3 - r * (3 / 4 - r * 4 / 5)), (log - far) / r**2
        )
        second = np.where(
            is_flat, 1 / 3 - r * (3 / 4 - r * 6 / 5), (log - far - far**2 / 2) / r**3
        )
        height, slope = 1 / top**2, -2 / top**3
        return [
            log / r / -top,
            height * near,
            height * first,
            slope * near * (1 + near) / 2,
            slope * near**2 / 2,
            slope * second,
        ]


CONCAVITIES: dict[str, Concavity] = {
    "log-concave": _Logarithm(),
    "s-concave": _InverseRoot(),
}
