"""A confidence band for any distribution function, and for all its quantiles."""

from skconf.distribution._band import DistributionBand

__all__ = ["DistributionBand"]
