import io

import pandas as pd

from skconf.catalog import read_catalog

MEASURES = ["latitude", "longitude", "depth", "magnitude"]


def read(content, **options):
    buffer = io.BytesIO if isinstance(content, bytes) else io.StringIO
    return read_catalog(buffer(content), **options)


def utc(*texts):
    return [pd.Timestamp(text, tz="UTC") for text in texts]
