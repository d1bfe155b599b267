import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skconf.catalog import read_catalog
from tests.catalog import naive
from tests.catalog.support import MEASURES
from tests.support import shared_file

PLAIN = naive.with_header("time", *MEASURES)
COMCAT = naive.with_header("time", "latitude", "longitude", "depth", "mag")
CSEP = naive.with_header("time_string", "lat", "lon", "depth", "M")
FILES = {
    "formats/comcat.csv": (COMCAT, 300, "comcat"),
    "formats/csep.csv": (CSEP, 829, "csep"),
    "formats/fdsn_sed.txt": (naive.by_position("|", 1, 2, 3, 4, 10), 21, "fdsn"),
    "formats/hmtk_historical.csv": (naive.hmtk, 73, "hmtk"),
    "formats/isc_gem.csv": (naive.by_position(",", 0, 1, 2, 7, 10), 303, "isc-gem"),
    "formats/quakeml_sed.xml": (naive.quakeml, 4, "quakeml"),
    "formats/scedc_1932_current.catalog": (naive.scedc, 424, "scedc"),
    "formats/scedc_1976_second60.catalog": (naive.scedc, 21, "scedc"),
    "formats/scsn_1932.catalog": (naive.scsn, 424, "scsn"),
    "formats/zmap_9col.dat": (naive.zmap, 500, "zmap"),
    "formats/zmap_obspy_10col.txt": (naive.zmap, 4, "zmap"),
    "ncsn_loma_prieta_1989_m2.csv": (PLAIN, 859, "csv"),
    "scec_1932_2010_m3.8.csv": (PLAIN, 3382, "csv"),
    "scec_1932_2010_m2.csv.gz": (PLAIN, 142_656, None),
}


@pytest.mark.parametrize("name", FILES)
def test_every_value_equals_a_literal_reading(name):
    path = shared_file(name)
    reader, n_events, format = FILES[name]
    content = path.read_bytes()
    text = (gzip.decompress(content) if name.endswith("gz") else content).decode(
        "utf-8-sig"
    )
    times, *measures = zip(*reader(text), strict=True)
    catalog = read_catalog(path)
    assert len(catalog) == n_events
    assert list(catalog.columns[:5]) == ["time", *MEASURES]
    assert catalog.time.dtype == "datetime64[us, UTC]"
    assert list(catalog.time.array.to_pydatetime()) == list(times)
    expected = np.transpose(measures)
    expected[expected[:, 1] == 180, 1] = -180
    assert_array_equal(catalog[MEASURES], expected)
    if format:
        assert read_catalog(path, format=format).equals(catalog)


def test_both_listings_of_1932_agree():
    scedc = read_catalog(shared_file("formats/scedc_1932_current.catalog"))
    scsn = read_catalog(shared_file("formats/scsn_1932.catalog"))
    same = ["time", "event_id", "quality", "n_phases"]
    assert scsn[same].equals(scedc[same])
    assert_allclose(scsn[MEASURES[:2]], scedc[MEASURES[:2]], atol=1e-3)
    assert_allclose(scsn.magnitude, scedc.magnitude.fillna(0), atol=0.051)
