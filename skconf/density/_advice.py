"""What a band says of its shape, and when it is empty or says next to nothing."""

from typing import Any

import numpy as np

from skconf._typing import FloatArray
from skconf.density._arguments import Sample

_WEAKER = {"log-concave": "s-concave", "s-concave": "unimodal"}
# A concave band is vacuous if its bounds are this far apart at this share of the data.
_VACUOUS_RATIO, _VACUOUS_SHARE = 100, 0.9


def name_shape(estimator: Any) -> str:
    """All that a band assumes of the density, or a test tests."""
    shape = estimator.shape
    words = f"a density that is {shape}"
    if shape == "multimodal":
        n_modes = estimator.n_modes
        words = f"a density with at most {n_modes} mode{'s' * (n_modes > 1)}"
    if estimator.weight is not None:
        words += " once divided by the weight"
    top = "flat top" if estimator.flat_top else "mode"
    known = {"support": estimator.support, top: estimator.mode}
    given = [f"{name} {value}" for name, value in known.items() if value is not None]
    return f"{words} ({'; '.join(given)})" if given else words


def after_rejection(sample: Sample, min_modes: int, knows_mode: bool) -> str:
    forced = ""
    if min_modes > sample.assumptions.n_modes:
        forced = f"force at least {min_modes} modes: see shape='multimodal'."
    if weaker := _WEAKER.get(sample.shape):
        advice = f"The next weaker shape is {weaker!r}"
        advice += f", but they {forced}" if forced else "."
        advice += " Check mode too." * knows_mode
    elif forced:
        advice = f"They {forced}"
    else:
        advice = "Check shape, support and mode, or try shape='unimodal' without them."
    return advice + sample.blame_ties()


def if_vacuous(
    sample: Sample, min_modes: int, lower: FloatArray, upper: FloatArray
) -> str:
    """From the bounds at the data, why they are of little use; or an empty string."""
    n_modes = sample.assumptions.n_modes
    if min_modes < n_modes:
        return (
            f"n_modes={n_modes}, but the data force only {min_modes}. A spare mode, "
            "and the dip beside it, can sit anywhere, so the band is valid but says "
            "almost nothing. Assume fewer modes if you have reason."
        )
    is_unimodal = n_modes == 1 and sample.shape not in _WEAKER
    # The same share of a larger sample is more points, and reaches further out.
    most = np.clip(1 - 2 / np.sqrt(len(upper)), 0.85, 0.95)
    if is_unimodal and (share := np.isinf(upper).mean()) > most:
        return (
            f"The band is valid but says almost nothing: at {share:.0%} of the data a "
            "mode may be a spike, so the upper bound is infinite. If you have reason "
            "to assume more, shape='log-concave' gives a finite band, and so does "
            "shape='s-concave', which allows heavy tails. Or pass mode."
        )
    share = np.mean(upper / _VACUOUS_RATIO > lower)
    if sample.shape in _WEAKER and share > _VACUOUS_SHARE:
        return (
            f"The band is valid but says almost nothing: at {share:.0%} of the data "
            f"its bounds are over {_VACUOUS_RATIO} times apart. It needs more data, or "
            "more finely recorded data, or a known mode."
        )
    return ""
