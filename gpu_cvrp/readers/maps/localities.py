"""Verifying an entry of the index against the town and the postcode that an address gives."""

import sqlite3
from collections.abc import Sequence
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from rapidfuzz.distance import OSA

from .entries import Entry, metres_between
from .readings import Phrase, Reading
from .spelling import IN_FULL, key_of_name

LONGEST_TOWN, SHORTEST_TOWN_WITH_A_SLIP, SHORTEST_POSTCODE = 6, 6, 4


class Verdict(IntEnum):
    CONTRADICTED = 0
    DIFFERS = 1
    UNKNOWN = 2
    NEAR = 3
    AGREES = 4


class Area(NamedTuple):
    """A circle round a place, or round some of the addresses that give one town or postcode."""

    north: float
    east: float
    reach: float
    is_place: bool


class Local(NamedTuple):
    """The entries that best fit an address's town and postcode, and what speaks against them."""

    entries: list[Entry]
    cautions: list[str]
    is_confirmed: bool


@cache
def _keys_in(phrase: Phrase) -> list[str]:
    """The key of each run of a phrase's words, since a state may follow a town with no comma."""
    return [
        first + "".join(phrase[start + 1 : end])
        for start in range(len(phrase))
        for end in range(start + 1, min(start + LONGEST_TOWN, len(phrase)) + 1)
        for first in (phrase[start], *IN_FULL.get(phrase[start], ()))
    ]


class Localities:
    def __init__(self, index: sqlite3.Connection) -> None:
        query = "SELECT north, east, reach, is_place FROM areas WHERE key = ?"
        self._areas = cache(lambda key: list(map(Area._make, index.execute(query, [key]))))
        self._regions = {key for (key,) in index.execute("SELECT key FROM regions")}
        self._knows_towns = bool(index.execute("SELECT has_towns FROM knowledge").fetchone()[0])

    def is_a_town(self, phrase: Phrase) -> bool:
        """Whether the words are just the name of a town, or a postcode, that the map has."""
        return bool(self._areas("".join(phrase)))

    def names_a_town(self, phrase: Phrase) -> bool:
        """Whether a phrase begins or ends with the name of a town that the map has."""
        whole = "".join(phrase)
        return any(
            (self._areas(key) or key in self._regions)
            and (whole.startswith(key) or whole.endswith(key))
            for key in _keys_in(phrase)
        )

    def where_said(
        self, entries: Sequence[Entry], reading: Reading, keeps_all: bool = False
    ) -> Local:
        """With `keeps_all`, the result holds every entry that nothing speaks against."""
        towns = [
            phrase
            for phrase in (*reading.towns, *reading.run_on)
            if self.is_a_town(phrase) or "".join(phrase) not in self._regions
        ]
        said, hints = (
            [key for phrase in phrases for key in _keys_in(phrase)]
            for phrases in (towns, reading.hints)
        )
        graded: dict[tuple[Verdict, Verdict], list[Entry]] = {}
        for entry in entries:
            code, town = self._postcode(entry, reading.postcode), self._town(entry, said)
            if town == Verdict.UNKNOWN:
                town = max(town, self._town(entry, hints))
            # Words that the map does not know may name a town beyond it, or only a district.
            is_strange = town == Verdict.UNKNOWN and said and self._knows_towns
            is_vouched = town >= Verdict.NEAR or self._is_within(entry, reading.postcode)
            if (is_strange and code < Verdict.NEAR) or (code == Verdict.DIFFERS and not is_vouched):
                continue
            if code and town:
                graded.setdefault((code, town), []).append(entry)
        if not graded:
            return Local([], [], False)
        code, town = max(graded, key=lambda both: (min(*both, Verdict.UNKNOWN), sum(both), both))
        is_confirmed = max(code, town) >= Verdict.NEAR
        cautions = {
            "the postcode differs": code == Verdict.DIFFERS,
            "the town differs": town == Verdict.DIFFERS and code != Verdict.AGREES,
            "the map does not have the town or the postcode": not is_confirmed
            and bool(said or reading.postcode)
            and Verdict.DIFFERS not in (code, town),
        }
        reasons = [reason for reason, applies in cautions.items() if applies]
        least = min(code, town, Verdict.UNKNOWN)
        kept = [both for both in graded if min(both) >= least] if keeps_all else [(code, town)]
        return Local([entry for both in kept for entry in graded[both]], reasons, is_confirmed)

    def _postcode(self, entry: Entry, code: str) -> Verdict:
        shorter, longer = sorted((code, entry.postcode), key=len)
        if not code:
            return Verdict.UNKNOWN
        if shorter == longer or (len(shorter) >= SHORTEST_POSTCODE and longer.startswith(shorter)):
            return Verdict.AGREES
        if self._areas(code) and not self._is_within(entry, code):
            return Verdict.CONTRADICTED
        if entry.postcode:
            return Verdict.DIFFERS
        return Verdict.NEAR if self._areas(code) else Verdict.UNKNOWN

    def _town(self, entry: Entry, keys: list[str]) -> Verdict:
        own = key_of_name(entry.town)
        if own in keys:
            return Verdict.AGREES
        if known := [key for key in keys if self._areas(key)]:
            return max(self._in_known_town(entry, own, key) for key in known)
        has_slip = any(OSA.distance(own, key) == 1 for key in keys)
        return (
            Verdict.NEAR if has_slip and len(own) >= SHORTEST_TOWN_WITH_A_SLIP else Verdict.UNKNOWN
        )

    def _in_known_town(self, entry: Entry, own: str, town: str) -> Verdict:
        """A place that is near may be a district of the entry's own town, or else the next town."""
        if not self._is_within(entry, town):
            return Verdict.CONTRADICTED
        homes, places = ([one for one in self._areas(key) if one.is_place] for key in (own, town))
        if homes and any(one not in homes and one.reach >= homes[0].reach for one in places):
            return Verdict.CONTRADICTED
        return Verdict.NEAR if places or not own else Verdict.DIFFERS

    def _is_within(self, entry: Entry, key: str) -> bool:
        return any(metres_between(entry.point, area[:2]) <= area.reach for area in self._areas(key))
