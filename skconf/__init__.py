"""Confidence bounds that hold at your sample size, with scikit-learn's interface."""

from skconf.base import Bounds
from skconf.density import (
    DensityShapeTest,
    OmoriLaw,
    ShapeRestrictedDensityBand,
    fit_omori,
)
from skconf.exceptions import ShapeRejectedWarning

__version__ = "0.1.0"

__all__ = [
    "Bounds",
    "DensityShapeTest",
    "OmoriLaw",
    "ShapeRejectedWarning",
    "ShapeRestrictedDensityBand",
    "fit_omori",
]
