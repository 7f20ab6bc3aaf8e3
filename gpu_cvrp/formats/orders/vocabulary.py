"""What people call the columns of a table of orders, in the main European and Asian languages."""

import re
from functools import cache

from ..rich.constraints import is_pickup
from ..titles import mark_of, words_for, words_of

NAMES = {
    # Whole titles, which need no other evidence. Names in one string rank alike, and an earlier
    # string wins.
    "id": (
        "id", "customerid orderid stopid nodeid locationid clientid custid siteid",
        "customerno custno customernumber orderno ordernumber no nr number code ref reference",
        "customer client node stop", "name customername", "order location site label",
    ),
    "x": ("x", "xcoord xcoordinate coordx xpos posx easting"),
    "y": ("y", "ycoord ycoordinate coordy ypos posy northing"),
    "lat": ("latitude lat",),
    "lon": ("longitude lon lng long",),
    "demand": (
        "demand demands",
        "quantity qty load weight volume amount units pallets boxes parcels size orderquantity kg",
    ),
    "marker": ("depot isdepot", "type nodetype stoptype kind role"),
}  # fmt: skip

SHORTEST_ENDING = {"lat": 3, "lon": 3, "load": 4, "demand": 5, "key": 6, "no load": 4}
"""German, Finnish and database names join their words, and the last one gives the meaning."""

_UNSPACED = re.compile("[\u0600-\u0eff\u1100-\u11ff\u3000-\ud7ff]")


@cache
def _spellings(sense: str) -> tuple[frozenset[str], tuple[str, ...], tuple[str, ...]]:
    """Whole words, endings, and parts that count anywhere."""
    marks = {word: mark_of(word) for word in words_for(sense)}
    shortest = SHORTEST_ENDING.get(sense, 99)
    parts = [mark for word, mark in marks.items() if "-" in word or _UNSPACED.search(word)]
    endings = [mark for mark in marks.values() if len(mark) >= shortest]
    return frozenset(marks.values()), tuple(endings), tuple(parts)


def mentions(title: object, sense: str) -> bool:
    (whole, endings, parts), words = _spellings(sense), words_of(title)
    joined = "".join(words)
    return any(word in whole or word.endswith(endings) for word in words) or any(
        part in joined for part in parts
    )


def means(text: object, sense: str) -> bool:
    """As a whole."""
    return mark_of(text) in _spellings(sense)[0]


def rank_as_load(title: str) -> int | None:
    """The smaller, the likelier. None if it names no load."""
    words = words_of(title)
    is_about_one = words[:1] == ["unit"] or any(
        word in ("id", "no", "nr", "code", "type", "class", "unit", "uom") for word in words[-1:]
    )
    if is_about_one or mentions(title, "no load"):
        return None
    for rank, sense in enumerate(("demand", "load", "vague load")):
        if mentions(title, sense):
            return 3 if is_pickup(title) else rank
    return None


def rank_as_id(title: str) -> int | None:
    is_key = mentions(title, "key") or bool(re.search("(?i)[#\N{NUMERO SIGN}]|n[°º]", title))
    clues = is_key and mentions(title, "order"), is_key, means(title, "order")
    clues_by_rank = (*clues, mentions(title, "name"))
    if mentions(title, "no key") or not any(clues_by_rank):
        return None
    return clues_by_rank.index(True)
