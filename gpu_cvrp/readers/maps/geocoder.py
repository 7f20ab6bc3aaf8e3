"""Finding an address in the index. A wrong place is worse than none, so a doubt gives none."""

import re
import sqlite3
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from .entries import (
    METRES_PER_DEGREE,
    NEAR_METRES,
    ONE_ADDRESS_METRES,
    Entry,
    Point,
    beside,
    clusters_of,
    metres_between,
    middle_of,
)
from .localities import Localities
from .parsing import Address, Reading, forms_of, pattern_of, readings_of
from .spelling import HouseNumber, key_of_name, slips_of

EXACT, LIKELY, APPROXIMATE, DOUBTFUL, NOT_FOUND = (
    "exact",
    "likely",
    "approximate",
    "doubtful",
    "not found",
)
REMEMBERED, GIVEN = "remembered", "given"
ONE_STREET_METRES = 6000
"""A name that is spread over more probably belongs to several streets."""
LEAST_SIMILARITY = 72


class Candidate(NamedTuple):
    label: str
    point: Point


class Match(NamedTuple):
    confidence: str
    label: str = ""
    point: Point | None = None
    reason: str = ""  # for anything but an exact match
    candidates: Sequence[Candidate] = ()


class Geocoder:
    def __init__(self, index: sqlite3.Connection) -> None:
        self._index, self._localities = index, Localities(index)
        self._street = cache(
            lambda at: self._rows("SELECT name, is_drawn, span FROM streets WHERE id = ?", at)[0]
        )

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
        """The query's rows. Each ? takes one value, and ?* takes all the others as a list."""
        marks = ",".join("?" * (len(values) - query.count("?") + 1))
        return self._index.execute(query.replace("?*", marks), values).fetchall()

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

    def _entries(self, streets: Sequence[int], condition: str = "1", *values: float) -> list[Entry]:
        query = f"SELECT * FROM addresses WHERE street IN (?*) AND {condition}"
        return list(map(Entry._make, self._rows(query, *streets, *values)))

    def _numbered(self, streets: Sequence[int], number: int, reading: Reading) -> list[Entry]:
        """The entries with this number. Where some have the postcode, far ones are left unread."""
        if reading.postcode and not reading.run_on:
            query = (
                "SELECT min(north), max(north) FROM addresses"
                " WHERE street IN (?*) AND low = ? AND postcode = ?"
            )
            ((south, north),) = self._rows(query, *streets, number, reading.postcode)
            if south is not None:
                margin = ONE_ADDRESS_METRES / METRES_PER_DEGREE
                condition = "low = ? AND north BETWEEN ? AND ?"
                return self._entries(streets, condition, number, south - margin, north + margin)
        return self._entries(streets, "low = ?", number)

    def _on(self, streets: list[int], reading: Reading, has_slip: bool) -> Match:
        number = reading.number
        entries = self._numbered(streets, number.low, reading) if number else []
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
        local, agrees = self._localities.where_said(entries, reading)
        if number is None or not local:
            return self._without_the_number(streets, reading)
        same = [one for one in local if (one.low, one.high, one.letter) == number]
        plain = [one for one in local if not one.letter]
        clusters = clusters_of(same or plain or local)
        if len(clusters) > 1 or len(clusters_of(local)) > 1:
            candidates = self._candidates(clusters_of(local) if len(clusters) == 1 else clusters)
            return Match(DOUBTFUL, reason="there are several such addresses", candidates=candidates)
        label, point = self._candidates(clusters)[0]
        is_told = (
            reading.postcode
            or reading.towns
            or reading.run_on
            or self._localities.in_town(local, reading.hints)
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

    def _without_the_number(self, streets: list[int], reading: Reading) -> Match:
        every, number = self._entries(streets), reading.number
        elsewhere = [one for one in every if number and one.low == number.low]
        local, _ = self._localities.where_said(every, reading)
        if not local or len(parts := clusters_of(local, ONE_STREET_METRES / 2)) > 1:
            reason = (
                "there are several such streets"
                if local
                else "the map has it only in another town or postcode"
            )
            shown = (
                clusters_of(elsewhere)
                if elsewhere and not local
                else parts
                if local
                else clusters_of(every, ONE_STREET_METRES)
            )
            return Match(
                DOUBTFUL,
                reason=reason,
                candidates=self._candidates(shown, bool(elsewhere and not local)),
            )
        reason = f"the map has no number {number}" if number else "it has no house number"
        houses = [one for one in local if one.low is not None]
        if number and (found := beside(houses, number)):
            label = self._label(found[0], True)
            return Match(APPROXIMATE, f"near {label}", found[1], reason)
        middle = middle_of(local)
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
                    self._entries(streets, "low = ?", reading.number.low) if reading.number else []
                )
                candidates += self._candidates(
                    clusters_of(entries or self._entries(streets, "1 LIMIT 1"))[:1], bool(entries)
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
                self._label(max(own, key=lambda one: len(one.town)), with_number), middle_of(own)
            )
            for own in clusters
        ]
