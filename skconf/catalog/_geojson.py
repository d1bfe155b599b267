"""GeoJSON as the USGS writes it: a point for each event, and times in milliseconds."""

import json
from typing import Any

import numpy as np
import pandas as pd

from skconf.catalog._names import spells

_COORDINATES = ("longitude", "latitude", "depth")


def is_geojson(head: str) -> bool:
    """Whether a file starts like a collection of features, or like one."""
    return head.lstrip().startswith("{") and '"Feature' in head


def read_geojson(text: str) -> pd.DataFrame:
    """Cells of text, indexed by the number of each feature, from 1."""
    try:
        document = json.loads(text)
        features = document.get("features", [document])
        rows = [_row(feature) for feature in features]
    except json.JSONDecodeError as error:
        raise ValueError(
            f"The JSON is broken at line {error.lineno}, column {error.colno}: "
            f"{error.msg}. Mend it, or download the file again."
        ) from error
    except (AttributeError, KeyError, TypeError, RecursionError) as error:
        raise ValueError(
            "The file is JSON, but not GeoJSON with a point and properties for each "
            "event. Load it with pandas, and pass the frame."
        ) from error
    names = dict.fromkeys(name for row in rows for name in row)
    columns = list(names) or ["time", *_COORDINATES, "mag"]
    cells = [[_text(row.get(name)) for name in columns] for row in rows]
    index = pd.RangeIndex(1, len(rows) + 1, name="feature")
    table = pd.DataFrame(cells, index, columns, dtype=object)
    for name in {"time", "updated"} & set(names):
        if all(isinstance(row.get(name), int | float) for row in rows):
            milliseconds = np.array([row[name] for row in rows], dtype=float)
            # Seconds would all fall in the first weeks of 1970, and stay numbers.
            if 4e9 < np.abs(milliseconds).max() < 1e14:
                ticks = np.rint(milliseconds * 1000).astype("M8[us]")
                table[name] = pd.DatetimeIndex(ticks, tz="UTC")
    return table


def _row(feature: dict[str, Any]) -> dict[str, Any]:
    row = dict(feature["properties"])
    geometry = feature["geometry"] or {"type": "Point", "coordinates": [None, None]}
    if geometry["type"] != "Point":
        raise TypeError(geometry["type"])
    # A property comes first: outside the USGS, the third coordinate is a height.
    for name, value in zip(_COORDINATES, geometry["coordinates"], strict=False):
        if not any(spells(key, name) for key in row):
            row[name] = value
    return row | ({"id": feature["id"]} if "id" in feature else {})


def _text(value: Any) -> str:
    if isinstance(value, dict | list):
        return json.dumps(value)
    return "" if value is None else str(value)
