"""Confidence bands and tests for monotone, unimodal and k-modal densities."""

from skconf.density._band import ShapeRestrictedDensityBand
from skconf.density._omori import OmoriLaw, fit_omori
from skconf.density._shape_test import DensityShapeTest

__all__ = ["DensityShapeTest", "OmoriLaw", "ShapeRestrictedDensityBand", "fit_omori"]
