"""Finding an address in the index. A wrong place is worse than none, so a doubt gives none."""

import math
import re
import sqlite3
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from .parsing import Address, Reading, forms_of, pattern_of, readings_of
from .spelling import HouseNumber, key_of_name, slips_of

Point = tuple[float, float]

EXACT, LIKELY, APPROXIMATE, DOUBTFUL, NOT_FOUND = (
    "exact",
    "likely",
    "approximate",
    "doubtful",
    "not found",
)
REMEMBERED, GIVEN = "remembered", "given"
ONE_ADDRESS_METRES, TWO_SPELLINGS_METRES = 400, 60
"""Points of one address lie within the first. Under two names, they must lie within the second."""
NEAR_NUMBERS, NEAR_METRES = 6, 400
"""A missing number is placed beside one so near, or between two that lie within so many metres."""
ONE_STREET_METRES = 6000
"""A name that is spread over more probably belongs to several streets."""
MOST_CANDIDATES, LEAST_SIMILARITY = 4, 72


class Candidate(NamedTuple):
    label: str
    point: Point


class Match(NamedTuple):
    confidence: str
    label: str = ""
    point: Point | None = None
    reason: str = ""  # for anything but an exact match
    candidates: Sequence[Candidate] = ()


class Entry(NamedTuple):
    street: int
    low: int | None
    high: int | None
    letter: str
    postcode: str
    town: str
    north: float
    east: float

    @property
    def point(self) -> Point:
        return self.north, self.east


def metres_between(one: Point, other: Point) -> float:
    east = (one[1] - other[1]) * math.cos(math.radians(one[0]))
    return 111_200 * math.hypot(one[0] - other[0], east)


def _middle(entries: Sequence[Entry]) -> Point:
    north, east = (
        sum(axis) / len(entries) for axis in zip(*(one.point for one in entries), strict=True)
    )
    return round(north, 6), round(east, 6)


def _clusters(entries: Sequence[Entry], metres: float = ONE_ADDRESS_METRES) -> list[list[Entry]]:
    """The entries by where they lie. Only the first few clusters are made, which shows a doubt."""
    clusters: list[list[Entry]] = []
    for entry in entries:
        for cluster in clusters:
            reach = metres if entry.street == cluster[0].street else TWO_SPELLINGS_METRES
            if metres_between(entry.point, cluster[0].point) <= reach:
                cluster.append(entry)
                break
        else:
            clusters += [[entry]] * (len(clusters) < MOST_CANDIDATES)
    return clusters


class Geocoder:
    def __init__(self, index: sqlite3.Connection) -> None:
        self._index = index
        self._areas = cache(
            lambda key: self._rows("SELECT north, east, reach FROM areas WHERE key = ?", key)
        )
        self._street = cache(
            lambda at: self._rows("SELECT name, is_drawn, span FROM streets WHERE id = ?", at)[0]
        )
        self._town_key = cache(key_of_name)

    def find(self, address: Address) -> Match:
        readings, doubt = readings_of(address), None
        numbered = [one for one in readings if one.number]
        for own in (numbered, [one for one in readings if not one.number]):
            for streets_named in (self._spelt_so, self._abbreviated, self._slipped):
                for reading in own:
                    if streets := streets_named(reading.street):
                        match = self._on(streets, reading, streets_named == self._slipped)
                        if match.point is not None:
                            return match
                        doubt = doubt or match
                if doubt and streets_named != self._abbreviated:
                    return doubt
            if numbered and not any(map(str.isdigit, "".join(one.street for one in readings))):
                break
        return self._behind_other_words(numbered) or self._not_found(numbered or readings)

    def _rows(self, query: str, *values: Any) -> list[Any]:
        return self._index.execute(
            query.replace("?*", ",".join("?" * len(values))), values
        ).fetchall()

    def _with_keys(self, keys: Sequence[str]) -> list[int]:
        return [
            at for (at,) in self._rows("SELECT DISTINCT street FROM names WHERE key IN (?*)", *keys)
        ]

    def _spelt_so(self, street: str) -> list[int]:
        return self._with_keys([key_of_name(street)]) or self._with_keys(forms_of(street))

    def _abbreviated(self, street: str) -> list[int]:
        query = "SELECT DISTINCT street FROM names WHERE key GLOB ? LIMIT 20"
        return (
            [at for (at,) in self._rows(query, pattern)] if (pattern := pattern_of(street)) else []
        )

    def _slipped(self, street: str) -> list[int]:
        """The streets within one slip of a letter. Another digit makes another street."""
        forms = forms_of(street)
        codes = {code for form in forms for code in slips_of(form)}
        keys = [
            key
            for (key,) in self._rows("SELECT DISTINCT key FROM slips WHERE code IN (?*)", *codes)
        ]
        return self._with_keys([
            key for key in keys for form in forms
            if OSA.distance(key, form) <= 1 and re.findall(r"\d", key) == re.findall(r"\d", form)
        ])  # fmt: skip

    def _entries(self, streets: Sequence[int], condition: str = "1") -> list[Entry]:
        return list(
            map(
                Entry._make,
                self._rows(
                    f"SELECT * FROM addresses WHERE street IN (?*) AND {condition}", *streets
                ),
            )
        )

    def _on(self, streets: list[int], reading: Reading, has_slip: bool) -> Match:
        number = reading.number
        entries = self._entries(streets, f"low = {number.low}") if number else []
        if (
            number
            and not entries
            and not has_slip
            and not any(self._street(at)[1] for at in streets)
        ):
            # No road has this name, so it may be the map's own misspelling of one that has the
            # number.
            others = self._slipped(reading.street)
            if (
                match := self._on(others, reading, True) if others else None
            ) and match.confidence == LIKELY:
                return match
        local, agrees = self._where_said(entries, reading)
        if number is None or not local:
            return self._without_the_number(streets, reading, entries)
        same = [one for one in local if (one.low, one.high, one.letter) == number]
        plain = [one for one in local if not one.letter]
        clusters = _clusters(same or plain or local)
        if len(clusters) > 1 or len(_clusters(local)) > 1:
            candidates = self._candidates(_clusters(local) if len(clusters) == 1 else clusters)
            return Match(DOUBTFUL, reason="there are several such addresses", candidates=candidates)
        label, point = self._candidates(clusters)[0]
        is_told = (
            reading.postcode
            or reading.towns
            or reading.run_on
            or self._in_town(local, reading.hints)
        )
        cautions = {
            "the street is spelt otherwise": has_slip,
            "the postcode differs": not agrees,
            "other streets fit the name too": len(streets) > 1
            and len({self._street(at)[0] for at in streets}) > 1,
            "other towns have such a street too": not is_told
            and self._street(local[0].street)[2] > ONE_STREET_METRES,
        }
        reasons = [reason for reason, applies in cautions.items() if applies]
        if not same:
            return Match(
                APPROXIMATE,
                label,
                point,
                ", and ".join([f"the map has no number {number}", *reasons]),
            )
        return Match(LIKELY if reasons else EXACT, label, point, ", and ".join(reasons))

    def _where_said(self, entries: list[Entry], reading: Reading) -> tuple[list[Entry], bool]:
        """The entries that best fit the town and the postcode, and whether no postcode differs."""
        code, towns = reading.postcode, reading.towns
        if reading.run_on:
            entries = self._in_town(entries, [reading.run_on])
        with_code = [one for one in entries if code and one.postcode == code]
        if with_code:
            # A town that the map knows elsewhere contradicts the postcode. An unknown word does
            # not.
            known = [town for town in towns if self._areas(town)]
            in_town = self._in_town(with_code, towns) or ([] if known else with_code)
            spots = [cluster[0].point for cluster in _clusters(in_town)]
            return [
                one
                for one in entries
                if any(metres_between(one.point, at) <= ONE_ADDRESS_METRES for at in spots)
            ], True
        entries = (
            self._in_town(entries, towns)
            if towns
            else self._in_town(entries, reading.hints) or entries
        )
        if not code:
            return entries, True
        near = [one for one in entries if self._is_within(one, code)]
        # A postcode that the map has elsewhere, or that a whole street lacks, points to another
        # street.
        is_unheard = (
            not self._areas(code)
            and (towns or reading.run_on)
            and not any(one.postcode for one in entries)
        )
        entries = entries if is_unheard else near
        return entries, not (is_unheard or any(one.postcode for one in entries))

    def _in_town(self, entries: list[Entry], towns: list[str]) -> list[Entry]:
        def is_named(entry: Entry) -> bool:
            own = self._town_key(entry.town)
            return any(
                own == town
                or (len(own) > 5 and OSA.distance(own, town) == 1 and not self._areas(town))
                for town in towns
            )

        named = [one for one in entries if one.town and is_named(one)]
        if named and all(one.town for one in entries):
            return named
        return [
            one
            for one in entries
            if one in named or any(self._lies_in(one, town) for town in towns)
        ]

    def _lies_in(self, entry: Entry, town: str) -> bool:
        """Whether a place of this name is near, and the address is not of the next town."""
        own = self._areas(self._town_key(entry.town)) if entry.town else []
        rivals = [
            area
            for area in self._areas(town)
            if own and area not in own and area[2] >= min(one[2] for one in own)
        ]
        return self._is_within(entry, town) and not rivals

    def _is_within(self, entry: Entry, area: str) -> bool:
        return any(
            metres_between(entry.point, (north, east)) <= reach
            for north, east, reach in self._areas(area)
        )

    def _without_the_number(
        self, streets: list[int], reading: Reading, elsewhere: list[Entry]
    ) -> Match:
        every, number = self._entries(streets), reading.number
        local, _ = self._where_said(every, reading)
        if not local or len(parts := _clusters(local, ONE_STREET_METRES / 2)) > 1:
            reason = (
                "there are several such streets"
                if local
                else "the map has it only in another town or postcode"
            )
            shown = (
                _clusters(elsewhere)
                if elsewhere and not local
                else parts
                if local
                else _clusters(every, ONE_STREET_METRES)
            )
            return Match(
                DOUBTFUL,
                reason=reason,
                candidates=self._candidates(shown, bool(elsewhere and not local)),
            )
        reason = f"the map has no number {number}" if number else "it has no house number"
        houses = [one for one in local if one.low is not None]
        if number and (found := _beside(houses, number)):
            label = self._label(found[0], True)
            return Match(APPROXIMATE, f"near {label}", found[1], reason)
        middle = _middle(local)
        is_short = max(metres_between(one.point, middle) for one in local) <= NEAR_METRES / 2
        if is_short and not (number and houses):
            return Match(
                APPROXIMATE,
                self._label(local[0], False),
                min((one.point for one in local), key=lambda at: metres_between(at, middle)),
                reason,
            )
        nearest = sorted(
            houses, key=lambda one: abs((one.low or 0) - (number.low if number else 0))
        )[:1]
        return Match(
            DOUBTFUL, reason=reason, candidates=self._candidates([nearest or local], bool(nearest))
        )

    def _behind_other_words(self, readings: list[Reading]) -> Match | None:
        """The address behind words with no comma. Only the name of its town leaves no doubt."""
        for reading in (one for one in readings if not one.run_on):
            words = reading.street.split()
            for at in range(1, len(words)):
                if streets := self._spelt_so(" ".join(words[at:])):
                    lead = " ".join(words[:at])
                    match = self._on(
                        streets, reading._replace(run_on=key_of_name(lead) or lead), False
                    )
                    reason = f'"{lead}" may be part of the name of another street'
                    return match if match.point else match._replace(reason=reason)
        return None

    def _not_found(self, readings: list[Reading]) -> Match:
        candidates: list[Candidate] = []
        for reading in (one for one in readings[:1] if key_of_name(one.street)):
            key = key_of_name(reading.street)
            keys = [
                one
                for (one,) in self._rows(
                    "SELECT DISTINCT key FROM names WHERE key GLOB ?", f"{key[0]}*"
                )
            ]
            for near, _, _ in process.extract(
                key, keys, scorer=fuzz.ratio, limit=3, score_cutoff=LEAST_SIMILARITY
            ):
                streets = self._with_keys([near])
                entries = (
                    self._entries(streets, f"low = {reading.number.low}") if reading.number else []
                )
                candidates += self._candidates(
                    _clusters(entries or self._entries(streets, "1 LIMIT 1"))[:1], bool(entries)
                )
        return Match(
            NOT_FOUND,
            reason="the map has no such street",
            candidates=list(dict.fromkeys(candidates)),
        )

    def _label(self, entry: Entry, with_number: bool) -> str:
        number = (
            f" {HouseNumber(entry.low, entry.high or 0, entry.letter)}"
            if with_number and entry.low is not None
            else ""
        )
        return f"{self._street(entry.street)[0]}{number}" + f", {entry.town}" * bool(entry.town)

    def _candidates(self, clusters: list[list[Entry]], with_number: bool = True) -> list[Candidate]:
        return [
            Candidate(
                self._label(max(own, key=lambda one: len(one.town)), with_number), _middle(own)
            )
            for own in clusters
        ]


def _beside(houses: list[Entry], number: HouseNumber) -> tuple[Entry, Point] | None:
    """The nearest house by number, and a place for this one, best on its own side of the street."""
    wanted = number.low
    for side in ([one for one in houses if (one.low or 0) % 2 == wanted % 2], houses):
        below = max(
            (one for one in side if (one.low or 0) <= wanted),
            key=lambda one: one.low or 0,
            default=None,
        )
        above = min(
            (one for one in side if (one.low or 0) > wanted),
            key=lambda one: one.low or 0,
            default=None,
        )
        gaps = {
            one: min(abs((end or 0) - wanted) for end in (one.low, one.high))
            for one in (below, above)
            if one
        }
        if not gaps:
            continue
        nearest = min(gaps, key=gaps.__getitem__)
        if below and wanted <= (below.high or 0):
            return below, below.point
        if below and above and metres_between(below.point, above.point) <= NEAR_METRES:
            share = gaps[below] / sum(gaps.values())
            north, east = (
                round(a + share * (b - a), 6) for a, b in zip(below.point, above.point, strict=True)
            )
            return nearest, (north, east)
        if gaps[nearest] <= NEAR_NUMBERS:
            return nearest, nearest.point
    return None
