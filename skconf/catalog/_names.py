"""Recognise a catalog's columns by their usual spellings."""

import re
from collections.abc import Hashable, Iterable

# For each standard name, its spellings as `_key` writes them. A bar separates ranks:
# where a table has both `mag` and `ML`, the earlier rank is the magnitude.
_SPELLINGS = {
    "time": "time datetime origintime eventtime timestring timestamp | origin ot",
    "latitude": "latitude lat",
    "longitude": "longitude lon long lng",
    "magnitude": "magnitude mag | m | mw ml mb ms md",
    "depth": "depth dep",
}
_RANKS = {
    name: [set(rank.split()) for rank in spellings.split("|")]
    for name, spellings in _SPELLINGS.items()
}


def find_column(labels: Iterable[Hashable], name: str) -> Hashable | None:
    """The label that spells `name`, or None. Two equal claims are refused."""
    labels = list(labels)
    matches = [label for label in labels if label == name]
    for rank in _RANKS[name]:
        matches = matches or [label for label in labels if _key(label) in rank]
    if len(matches) > 1:
        raise ValueError(
            f"The columns {matches} could each be the {name}. Keep one of them, or "
            f"name it {name!r}."
        )
    return matches[0] if matches else None


def _key(label: Hashable) -> str:
    return re.sub(r"[\W_]+", "", str(label).casefold())
