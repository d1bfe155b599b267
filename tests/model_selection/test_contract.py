import numpy as np
import pytest

from skconf import ShapeRestrictedDensityBand, SimultaneousBandSearch
from tests.contracts import BoundContract, is_plain

# The samples here are small.
pytestmark = pytest.mark.filterwarnings("ignore::skconf.VacuousBoundWarning")


class TestSearch(BoundContract):
    estimator = SimultaneousBandSearch(
        ShapeRestrictedDensityBand(n_simulations=600), {"bandwidth": [10, 25]}
    )

    def data(self, seed=0):
        return np.random.default_rng(seed).gamma(2, size=150), None

    def fit(self, data=None, **params):
        if "confidence_level" in params:
            params["estimator__confidence_level"] = params.pop("confidence_level")
        return super().fit(data, **params)

    def test_fitted_state_is_plain(self):
        fitted = self.fit()
        state = vars(fitted).keys() - fitted.get_params(deep=False).keys()
        others = {name for name in state if not is_plain(getattr(fitted, name))}
        # These hold public estimators, whose own state is plain.
        assert others == {"estimators_", "best_estimator_"}
