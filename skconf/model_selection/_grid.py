"""What a simultaneous search may vary, however deep its estimator lies."""

from typing import Any

import numpy as np

from skconf._sklearn import final_step
from skconf.model_selection._steps import final_prefix, is_search


def _innermost(estimator: Any) -> tuple[str, Any]:
    """The bound estimator inside pipelines and searches, and its parameters' prefix."""
    prefix, final = final_prefix(estimator), final_step(estimator)
    if not is_search(final):
        return prefix, final
    inner_prefix, final = _innermost(final.estimator)
    return f"{prefix}estimator__{inner_prefix}", final


def level_name(estimator: Any) -> str:
    return f"{_innermost(estimator)[0]}confidence_level"


def check_grid(grid: list[dict[str, Any]], estimator: Any) -> None:
    """Refuse candidates that bound different things."""
    prefix, final = _innermost(estimator)
    if not grid:
        raise ValueError("param_grid has no candidates. Pass a dict of lists.")
    level = final.confidence_level
    if not (isinstance(level, float | np.floating) and 0 < level < 1):
        raise ValueError(f"confidence_level={level!r} must lie between 0 and 1.")
    fixed = {prefix + name for name in ("confidence_level", *final._target_parameters)}
    known = estimator.get_params()
    for name in sorted({name for candidate in grid for name in candidate}):
        is_tuning = name.startswith(prefix) or name.endswith("param_grid")
        if name in fixed or (name in known and not is_tuning):
            raise ValueError(
                f"param_grid holds {name!r}, which changes the level, what is assumed "
                "or what is bounded, so the candidates' bounds cannot be intersected. "
                "Set it on the estimator, and search only over its tuning."
            )
