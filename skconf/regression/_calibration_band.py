"""The band around a classifier's calibration curve."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils.metadata_routing import UNUSED
from sklearn.utils.validation import check_is_fitted

from skconf._report import brief_ranges
from skconf._sklearn import final_step
from skconf._typing import Data, FloatArray
from skconf._validation import as_numbers, one_dimensional, read_axis, refuse
from skconf.plotting import ProbabilityDisplay
from skconf.regression._probability_band import BaseProbabilityBand
from skconf.regression._shares import least_error


class CalibrationBand(BaseProbabilityBand):
    """Simultaneous confidence band for a reliability diagram, and a test of it.

    It bounds the calibration curve: the probability of the outcome, given the score
    that a classifier predicted. The scores are calibrated if that curve is the
    diagonal. The band assumes that the curve never falls; the test does not. Both hold
    at any sample size if the outcomes are independent given the scores, so use rows
    that the classifier was not trained on. Read more in :doc:`/probability`.

    Parameters
    ----------
    pos_label : number, bool or str, optional
        The class that the scores are for, against all the others. It is needed unless
        the labels are booleans, 0 and 1, or -1 and 1.
    confidence_level : float, default=0.95
        The least probability that the band holds the whole curve.

    Attributes
    ----------
    pvalue_ : float
        The P-value for calibration: the error rate at which the diagonal first leaves
        the band. It is conservative, and often 1.
    reject_ : bool
        Whether the diagonal leaves the band.
    miscalibrated_ : DataFrame
        A row for each range of scores where it does: ``start``, ``end``,
        ``direction`` (the scores are "too low" or "too high") and the ``count`` of
        scores in it. If the band is empty, a range shows only that some scores are too
        low up to its end, or too high from its start on.
    is_empty_ : bool
        Whether the curve is shown to fall somewhere. The bounds are then NaN, and
        calibration is rejected.
    guarantee_ : str
        Always "finite-sample".
    n_features_in_ : int
        Always 1.
    feature_names_in_ : ndarray of shape (1,)
        The name of the column of scores, if it had one.

    See Also
    --------
    MonotoneProbabilityBand : The same band, for any x.
    sklearn.calibration.CalibratedClassifierCV : Mends miscalibrated scores.

    References
    ----------
    Dimitriadis, T., Dümbgen, L., Henzi, A., Puke, M. and Ziegel, J. (2023). Honest
    calibration assessment for binary outcome predictions. Biometrika 110, 663-680.

    Examples
    --------
    >>> from skconf import CalibrationBand
    >>> from skconf.datasets import make_risk_scores
    >>> data = make_risk_scores()
    >>> band = CalibrationBand().fit(data.X, data.y)
    >>> band.reject_, list(band.miscalibrated_["direction"].unique())
    (True, ['too low', 'too high'])
    """

    _argument_names = ("y_prob", "y_true")
    # These stand where X and y do, and are no metadata.
    __metadata_request__fit = {"y_prob": UNUSED, "y_true": UNUSED}

    def __init__(
        self, *, pos_label: Any = None, confidence_level: float = 0.95
    ) -> None:
        self.pos_label = pos_label
        self.confidence_level = confidence_level

    @classmethod
    def from_estimator(
        cls,
        classifier: Any,
        X: Data,
        y: Data,
        *,
        pos_label: Any = None,
        confidence_level: float = 0.95,
        sample_weight: Data = None,
    ) -> Self:
        """Fit the band to a classifier's probabilities on held-out data.

        Parameters
        ----------
        classifier : estimator
            A fitted classifier or pipeline that has ``predict_proba``.
        X : array-like of shape (n_samples, n_features)
            Rows that it was not trained on.
        y : array-like of shape (n_samples,)
            Their labels.
        pos_label : number, bool or str, optional
            The class to check, against all the others. By default, the second of two
            ``classes_``.
        confidence_level : float, default=0.95
            The least probability that the band holds the whole curve.
        sample_weight : array-like of shape (n_samples,), optional
            How many times each row occurred.

        Returns
        -------
        CalibrationBand
            The fitted band. Its plot is named after the classifier.
        """
        name = type(final_step(classifier)).__name__
        if not hasattr(classifier, "predict_proba"):
            raise TypeError(
                f"classifier is a {name}, which has no predict_proba. Wrap it in "
                "CalibratedClassifierCV, or pass its scores to MonotoneProbabilityBand."
            )
        probabilities = np.asarray(classifier.predict_proba(X))
        if probabilities.ndim != 2:
            raise ValueError(
                "classifier does not predict one column for each class of one target. "
                "Pass one column of its probabilities to CalibrationBand().fit."
            )
        classes = np.asarray(classifier.classes_).tolist()
        if pos_label is None and len(classes) == 2:
            pos_label, labels = classes[1], one_dimensional(y, "y")
            known = pd.Series(labels, dtype=object).map(set(classes).__contains__)
            problem = f"not among the classifier's classes {classes}"
            remedy = "Label y as in training, or give pos_label to take it against all."
            refuse(~known.to_numpy(bool), labels, "y", problem, remedy)
        if pos_label not in classes:
            raise ValueError(
                f"classifier has {len(classes)} classes, {classes}, but pos_label is "
                f"{pos_label!r}. Name one of them, to be taken against the rest."
            )
        band = cls(pos_label=pos_label, confidence_level=confidence_level)
        band.fit(probabilities[:, classes.index(pos_label)], y, sample_weight)
        band._name_ = name
        return band

    def fit(
        self, y_prob: Data, y_true: Data = None, sample_weight: Data = None
    ) -> Self:
        """Compute the band and test the diagonal.

        Parameters
        ----------
        y_prob : array-like of shape (n_samples,) or (n_samples, 1)
            The predicted probabilities of `pos_label`, on held-out rows.
        y_true : array-like of shape (n_samples,)
            The labels: booleans, whole numbers or text.
        sample_weight : array-like of shape (n_samples,), optional
            How many times each row occurred, as whole numbers; at most 1e12 in all.

        Returns
        -------
        self
            The fitted band.
        """
        self._start_fit(y_prob)
        scores, self._axis_ = _read_scores(y_prob, "y_prob"), read_axis([0.0])[1]
        rising, falling = self._fit_band(scores, y_true, sample_weight, 1)
        self.pvalue_ = min(
            least_error(rising, self._x_), least_error(falling, 1 - self._x_[::-1])
        )
        self.reject_ = bool(
            np.any((self._lower_ > self._x_) | (self._upper_ < self._x_))
        )
        self._name_: str | None = None
        self._set_empty(
            bool(np.any(self._lower_ > self._upper_)),
            "a probability that rises with the score",
            "So the scores are not calibrated. Check that they are for pos_label.",
        )
        return self

    def plot(self, ax: Any = None, *, name: str | None = None) -> ProbabilityDisplay:
        """Draw the reliability diagram.

        It has the diagonal, the band, the estimate, the miscalibrated ranges and a
        histogram of the scores.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. Each band on one axes gets a colour of its own.
        name : str, optional
            The band's name in the legend. By default, the classifier's class.

        Returns
        -------
        ProbabilityDisplay
            The drawn display.
        """
        check_is_fitted(self)
        return self._display(
            (0.0, 1.0),
            miscalibrated=self.miscalibrated_[["start", "end"]].to_numpy(),
            name=self._name_ if name is None else name,
            xlabel=self._feature_label("predicted probability"),
            ylabel=f"true probability of {self._outcome_}",
        ).plot(ax)

    def _describe(self) -> tuple[str, str]:
        verdict = "rejected" if self.reject_ else "not rejected, which is no proof"
        pvalue = f"= {self.pvalue_:.3g}" if self.pvalue_ > 1e-300 else "< 1e-300"
        findings = [f"P {pvalue}: calibration is {verdict}"]
        assumed, finding = super()._describe()
        if self.is_empty_:
            findings.append(finding)
        else:
            for direction, rows in self.miscalibrated_.groupby("direction", sort=False):
                ranges = brief_ranges(rows[["start", "end"]].to_numpy())
                findings.append(f"scores are {direction} from {ranges}")
        return f"held-out scores, {assumed}", "; ".join(findings)

    def _read_queries(self, X: Data) -> FloatArray:
        check_is_fitted(self)
        self._check_query_names(X)
        return _read_scores(X, "X")

    @property
    def miscalibrated_(self) -> pd.DataFrame:
        """The ranges of scores where the diagonal leaves the band."""
        check_is_fitted(self)
        x, lower, upper = self._x_, self._lower_, self._upper_
        # A lower bound holds from its score on, so it is above the diagonal until the
        # diagonal reaches it. An upper bound holds up to its score.
        low = _merge(x[lower > x], lower[lower > x])
        high = _merge(upper[upper < x], x[upper < x])
        totals = np.append(0, np.cumsum(self._counts_))
        ranks = np.hstack([np.searchsorted(x, low), np.searchsorted(x, high, "right")])
        start, end = np.hstack([low, high])
        direction = np.repeat(["too low", "too high"], [low.shape[1], high.shape[1]])
        count = totals[ranks[1]] - totals[ranks[0]]
        return pd.DataFrame(
            {"start": start, "end": end, "direction": direction, "count": count}
        ).sort_values("start", ignore_index=True)


def _merge(starts: FloatArray, ends: FloatArray) -> FloatArray:
    """Join ranges that meet, given ascending starts and ends; a row for each end."""
    is_first = starts > np.append(-np.inf, ends[:-1])
    return np.array([starts[is_first], ends[np.roll(is_first, -1)]])


def _read_scores(X: Data, name: str) -> FloatArray:
    shape = list(getattr(X, "shape", []))
    if len(shape) == 2 and shape[1] > 1:
        raise ValueError(
            f"{name} must be one column, but has shape {X.shape}. Pass the column "
            "of pos_label, as in predict_proba(X)[:, 1], or use from_estimator."
        )
    scores = as_numbers(X, name)
    refuse(
        (scores < 0) | (scores > 1),
        scores,
        name,
        "outside [0, 1]",
        "Pass probabilities, or use MonotoneProbabilityBand for other scores.",
    )
    return scores
