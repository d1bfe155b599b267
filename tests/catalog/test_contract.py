from skconf.catalog import EventTimes
from tests.contracts import CatalogInputContract


class TestEventTimes(CatalogInputContract):
    estimator = EventTimes()

    def outcome(self, fitted):
        return fitted.transform(self.data()[0])
