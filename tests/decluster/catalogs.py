"""Catalogs for the declustering tests."""

import numpy as np
import pandas as pd

from skconf.catalog import read_catalog
from skconf.datasets import make_catalog
from tests.support import shared_file

START = pd.Timestamp("2000-01-01", tz="UTC")
PAPER_PERIOD = ("1932-01-01", "1972-01-01")


def events(days, magnitude=4.0, latitude=35.0, longitude=-118.0):
    time = START + pd.to_timedelta(days, unit="D")
    columns = {"latitude": latitude, "longitude": longitude, "magnitude": magnitude}
    columns["depth"] = 10.0
    return pd.DataFrame({"time": time.as_unit("us"), **columns})


def crowded(seed, n=250):
    """Overlapping sequences, with equal magnitudes and places and missing depths."""
    rng = np.random.default_rng(seed)
    centre = rng.integers(12, size=n)
    days = np.sort(rng.uniform(0, 900, 12)[centre] + rng.exponential(6, n))
    spread = rng.choice([0, 0.03, 0.3], n)
    latitude, longitude = rng.uniform(0, 0.5, (2, 3))[:, centre % 3]
    catalog = events(
        days,
        magnitude=np.minimum(2 + rng.exponential(0.8, n), 8.5).round(1),
        latitude=latitude + spread * rng.standard_normal(n) + 35,
        longitude=longitude + spread * rng.standard_normal(n),
    )
    return catalog.assign(depth=rng.choice([np.nan, 3, 4, 9, 15], n))


def global_catalog(seed, n=250):
    """Events all over the globe, both poles and the date line included."""
    rng = np.random.default_rng(seed)
    latitude = np.clip(rng.uniform(-110, 110, n), -90, 90)
    longitude = np.clip(rng.uniform(-220, 220, n), -180, 180)
    return crowded(seed, n).assign(latitude=latitude, longitude=longitude)


def clustered():
    return make_catalog(150, random_state=3).X


def paper_catalog():
    catalog = read_catalog(shared_file("scec_1932_2010_m3.8.csv"))
    # The paper keeps the few quarry blasts.
    return catalog[catalog.time < PAPER_PERIOD[1]].drop(columns="event_type")
