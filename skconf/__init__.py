"""Confidence bounds that hold at your sample size, with scikit-learn's interface."""

from skconf.base import Bounds
from skconf.catalog import EventTimes, read_catalog
from skconf.datasets import (
    make_aftershock_times,
    make_arrivals,
    make_catalog,
    make_convex_curve,
    make_floods,
    make_latencies,
    make_risk_scores,
)
from skconf.decluster import (
    DeTestDeclusterer,
    GardnerKnopoffDeclusterer,
    MaxRetentionDeclusterer,
    NearestNeighborDeclusterer,
    ReasenbergDeclusterer,
)
from skconf.density import (
    DensityShapeTest,
    OmoriLaw,
    ShapeRestrictedDensityBand,
    fit_omori,
)
from skconf.distribution import DistributionBand
from skconf.exceptions import (
    ApproximationWarning,
    CatalogWarning,
    HeavyTailWarning,
    OverdispersionWarning,
    RecordingWarning,
    ShapeRejectedWarning,
    SkconfWarning,
    VacuousBoundWarning,
)
from skconf.intensity import ArgmaxIntensitySet
from skconf.model_selection import (
    CoverageResult,
    SimultaneousBandSearch,
    compare_declusterers,
    simulate_coverage,
)
from skconf.pipeline import Pipeline, make_pipeline
from skconf.plotting import (
    BandDisplay,
    CatalogMapDisplay,
    CumulativeCountDisplay,
    DistributionDisplay,
    IntensityDisplay,
    NullDistributionDisplay,
    ProbabilityDisplay,
    ProximityDisplay,
    PValueDisplay,
    ReturnLevelDisplay,
    TailSizeDisplay,
)
from skconf.poisson import (
    BrownZhaoTest,
    ConditionalChiSquareTest,
    ExchangeabilityTest,
    KolmogorovSmirnovTest,
    MultinomialChiSquareTest,
    OmnibusPoissonTest,
)
from skconf.regression import (
    CalibrationBand,
    ConvexityTest,
    ConvexMedianBand,
    MonotoneMedianBand,
    MonotoneProbabilityBand,
)
from skconf.tail import TailQuantileUCB, block_maxima, declustered_peaks

__version__ = "0.2.0"

__all__ = [
    "ApproximationWarning",
    "ArgmaxIntensitySet",
    "BandDisplay",
    "Bounds",
    "BrownZhaoTest",
    "CalibrationBand",
    "CatalogMapDisplay",
    "CatalogWarning",
    "ConditionalChiSquareTest",
    "ConvexMedianBand",
    "ConvexityTest",
    "CoverageResult",
    "CumulativeCountDisplay",
    "DeTestDeclusterer",
    "DensityShapeTest",
    "DistributionBand",
    "DistributionDisplay",
    "EventTimes",
    "ExchangeabilityTest",
    "GardnerKnopoffDeclusterer",
    "HeavyTailWarning",
    "IntensityDisplay",
    "KolmogorovSmirnovTest",
    "MaxRetentionDeclusterer",
    "MonotoneMedianBand",
    "MonotoneProbabilityBand",
    "MultinomialChiSquareTest",
    "NearestNeighborDeclusterer",
    "NullDistributionDisplay",
    "OmnibusPoissonTest",
    "OmoriLaw",
    "OverdispersionWarning",
    "PValueDisplay",
    "Pipeline",
    "ProbabilityDisplay",
    "ProximityDisplay",
    "ReasenbergDeclusterer",
    "RecordingWarning",
    "ReturnLevelDisplay",
    "ShapeRejectedWarning",
    "ShapeRestrictedDensityBand",
    "SimultaneousBandSearch",
    "SkconfWarning",
    "TailQuantileUCB",
    "TailSizeDisplay",
    "VacuousBoundWarning",
    "block_maxima",
    "compare_declusterers",
    "declustered_peaks",
    "fit_omori",
    "make_aftershock_times",
    "make_arrivals",
    "make_catalog",
    "make_convex_curve",
    "make_floods",
    "make_latencies",
    "make_pipeline",
    "make_risk_scores",
    "read_catalog",
    "simulate_coverage",
]
