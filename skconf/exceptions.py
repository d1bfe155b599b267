"""Warnings that skconf raises. Bad input raises ``ValueError`` or ``TypeError``."""

__all__ = [
    "ApproximationWarning",
    "CatalogWarning",
    "HeavyTailWarning",
    "OverdispersionWarning",
    "RecordingWarning",
    "ShapeRejectedWarning",
    "SkconfWarning",
    "VacuousBoundWarning",
]


class SkconfWarning(UserWarning):
    """Base class of every skconf warning.

    Examples
    --------
    >>> import warnings
    >>> from skconf.exceptions import SkconfWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", SkconfWarning)
    """


class ShapeRejectedWarning(SkconfWarning):
    """The data contradict the assumed shape, so the confidence set is empty."""


class VacuousBoundWarning(SkconfWarning):
    """The bounds are valid, but the options in use let them say almost nothing."""


class CatalogWarning(SkconfWarning):
    """A catalog holds something that may be misread, or that misleads the method."""


class ApproximationWarning(SkconfWarning):
    """A result rests on an approximation or a fallback that is doubtful here."""


class HeavyTailWarning(ApproximationWarning):
    """The tail looks heavier than the laws that the bound was calibrated on."""


class RecordingWarning(ApproximationWarning):
    """The result rests on a guess about how the data were recorded."""


class OverdispersionWarning(ApproximationWarning):
    """Counts vary more from one period to the next than a Poisson process allows."""
