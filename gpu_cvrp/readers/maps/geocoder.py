"""Finding an address: retrieve the streets that its words may name, then verify their houses.

A wrong place is worse than none, so a doubt gives none.
"""

import sqlite3
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from rapidfuzz import fuzz, process

from .entries import NEAR_METRES, Entry, Point, beside, clusters_of, metres_between, middle_of
from .localities import Localities
from .readings import Address, Reading, readings_of, words_in
from .spelling import Word
from .street_names import Fit, StreetNames

EXACT, LIKELY, APPROXIMATE = "exact", "likely", "approximate"
DOUBTFUL, NOT_FOUND = "doubtful", "not found"
REMEMBERED, GIVEN = "remembered", "given"
ONE_HOUSE_METRES = 100
ONE_STREET_METRES = 6000
"""A name that is spread over more probably belongs to several streets."""
LEAST_SIMILARITY, MOST_SUGGESTIONS = 72, 3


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
        self._index, self._names, self._localities = index, StreetNames(index), Localities(index)
        query = "SELECT name, span FROM streets WHERE id = ?"
        self._street = cache(lambda at: index.execute(query, [at]).fetchone())
        keys = "SELECT key, street FROM names WHERE key GLOB ? AND fit = 0"
        self._entries = lru_cache(256)(self._read_entries)
        self._beginning_with = cache(lambda first: dict(index.execute(keys, [f"{first}*"])))

    def find(self, address: Address) -> Match:
        words, readings = words_in(address), list[Reading]()
        for streets_named in (self._names.spelt_so, self._names.abbreviated, self._names.slipped):
            readings += filter(self._is_credible, readings_of(address, words, streets_named))
            best = min(readings, key=self._rank) if readings[1:] else next(iter(readings), None)
            if best and best.number and best.fit < Fit.SHORTENED and not self._unexplained(best):
                break
        if best is None:
            return self._not_found(words)
        if unexplained := self._unexplained(best):
            houses = self._houses(best) or self._entries(tuple(best.streets), "1 LIMIT 1")
            reason = f'"{" ".join(unexplained[0])}" may be part of the name of another street'
            return Match(DOUBTFUL, reason=reason, candidates=self._candidates(clusters_of(houses)))
        return self._verified(best)

    def _is_credible(self, reading: Reading) -> bool:
        """A postcode and a town's name are easily taken for a house number and a street."""
        if reading.number is None:
            return reading.fit not in (Fit.SHORTENED, Fit.POSTCODE) and not reading.has_spare_number
        if reading.fit == Fit.SHORTENED and self._localities.is_a_town(reading.name):
            return False
        return not reading.number.may_be_a_postcode or bool(self._houses(reading))

    def _unexplained(self, reading: Reading) -> list[tuple[str, ...]]:
        return [phrase for phrase in reading.run_on if not self._localities.names_a_town(phrase)]

    def _rank(self, reading: Reading) -> tuple[int, ...]:
        """The best reading explains the most words, and takes the fewest liberties with them."""
        return (
            reading.number is None,
            reading.fit == Fit.POSTCODE and not self._is_only_a_postcode(reading),
            bool(self._unexplained(reading)),
            max(reading.fit, Fit.REWORDED),
            reading.is_apart,
            -len(reading.name),
            not (reading.number and self._houses(reading)),
            reading.fit,
        )

    def _is_only_a_postcode(self, reading: Reading) -> bool:
        return all(map(self._localities.names_a_town, (*reading.hints, *reading.towns)))

    def _read_entries(self, streets: tuple[int, ...], condition: str, *values: Any) -> list[Entry]:
        listed = ",".join(map(str, streets))
        query = f"SELECT * FROM addresses WHERE street IN ({listed}) AND {condition}"
        return list(map(Entry._make, self._index.execute(query, values)))

    def _houses(self, reading: Reading) -> list[Entry]:
        """The houses with the address's main number, or else with one of its phrases as a name."""
        if reading.number:
            return self._entries(tuple(reading.streets), "low = ?", reading.number.low)
        names = {"".join(phrase) for phrase in (*reading.hints, *reading.towns)}
        named = self._entries(tuple(reading.streets), "low IS NULL AND number != ''")
        return [house for house in named if house.number in names]

    def _verified(self, reading: Reading) -> Match:
        houses, number = self._houses(reading), reading.number
        if not number:
            names = {house.number for house in houses}
            reading = reading._replace(towns=[t for t in reading.towns if "".join(t) not in names])
        whole = [
            own
            for key in (number.keys() if number else {house.number for house in houses})
            if (own := [house for house in houses if house.number == key and not house.is_guessed])
        ]
        plain = [house for house in houses if house.number == str(house.low)]
        for group in (*whole, plain, houses):
            local = self._localities.where_said(group, reading)
            if local.entries:
                break
        else:
            return self._without_the_house(reading, houses)
        fit = min(reading.streets[house.street] for house in local.entries)
        fitting = [house for house in local.entries if reading.streets[house.street] == fit]
        rivals = sum(other <= fit for other in reading.streets.values()) - 1
        candidates = self._candidates(clusters_of(fitting))
        if len(candidates) > 1:
            return Match(DOUBTFUL, reason="there are several such addresses", candidates=candidates)
        is_spread = self._street(fitting[0].street)[1] > ONE_STREET_METRES
        cautions = {
            "the map does not have this very number": group not in whole,
            "the street is spelt otherwise": reading.fit == Fit.SLIPPED,
            "the street has a longer name": reading.fit == Fit.SHORTENED,
            "only the postcode names the street": reading.fit == Fit.POSTCODE
            and not self._is_only_a_postcode(reading),
            "other streets fit the name too": rivals
            and not (reading.postcode and local.is_confirmed),
            "other towns have such a street too": is_spread and not local.is_confirmed,
            "the map has this address at several points": any(
                metres_between(house.point, candidates[0].point) > ONE_HOUSE_METRES
                for house in fitting
            ),
            "another number stands beside the street": reading.has_spare_number,
        }
        reasons = [reason for reason, applies in cautions.items() if applies] + local.cautions
        confidence = APPROXIMATE if group not in whole else LIKELY if reasons else EXACT
        return Match(confidence, *candidates[0], ", and ".join(reasons))

    def _without_the_house(self, reading: Reading, elsewhere: list[Entry]) -> Match:
        """A place beside the street's other houses, or the middle of a short street."""
        every, number = self._entries(tuple(reading.streets), "1"), reading.number
        local, cautions, _ = self._localities.where_said(every, reading, keeps_all=True)
        if not local or (cautions and any(one.postcode or one.town for one in every)):
            shown = clusters_of(elsewhere) or clusters_of(every, ONE_STREET_METRES)
            reason = "the map has it only in another town or postcode"
            return Match(DOUBTFUL, "", None, reason, self._candidates(shown, bool(elsewhere)))
        if len(parts := clusters_of(local, ONE_STREET_METRES / 2)) > 1:
            reason = "there are several such streets"
            return Match(DOUBTFUL, reason=reason, candidates=self._candidates(parts, False))
        reason = f"the map has no number {number.low}" if number else "it has no house number"
        houses = [one for one in local if one.low is not None]
        if number and (found := beside(houses, number.low)):
            return Match(APPROXIMATE, f"near {self._label(found[0], True)}", found[1], reason)
        if number and houses:
            nearest = min(houses, key=lambda one: abs((one.low or 0) - number.low))
            return Match(DOUBTFUL, reason=reason, candidates=self._candidates([[nearest]]))
        (street,) = self._candidates([local], False)
        if max(metres_between(one.point, street.point) for one in local) <= NEAR_METRES / 2:
            return Match(APPROXIMATE, *street, reason)
        return Match(DOUBTFUL, reason=reason, candidates=[street])

    def _not_found(self, words: list[Word]) -> Match:
        """The candidates are the streets that are most like the words by the first number."""
        numbered = next((word for word in words if word.is_number), None)
        own = [word for word in words if word.clause == (numbered or words[0]).clause]
        key = "".join(word.text for word in own if not word.is_number and word.text != "#")
        streets = self._beginning_with(key[0]) if key else {}
        candidates = []
        for near, _, _ in process.extract(
            key,
            list(streets),
            scorer=fuzz.ratio,
            limit=MOST_SUGGESTIONS,
            score_cutoff=LEAST_SIMILARITY,
        ):
            query = "SELECT * FROM addresses WHERE street = ? ORDER BY number != ? LIMIT 1"
            row = self._index.execute(query, (streets[near], numbered.text if numbered else ""))
            entry = Entry._make(row.fetchone())
            candidates += self._candidates(
                [[entry]], bool(numbered and entry.number == numbered.text)
            )
        reason = "the map has no such street"
        return Match(NOT_FOUND, reason=reason, candidates=list(dict.fromkeys(candidates)))

    def _label(self, entry: Entry, with_number: bool) -> str:
        street = f"{self._street(entry.street)[0]} {entry.written * with_number}".strip()
        if entry.low is None and entry.written and with_number:
            street = f"{entry.written}, {self._street(entry.street)[0]}"
        return street + f", {entry.town}" * bool(entry.town)

    def _candidates(self, clusters: list[list[Entry]], with_number: bool = True) -> list[Candidate]:
        return [
            Candidate(
                self._label(max(own, key=lambda one: len(one.town)), with_number), middle_of(own)
            )
            for own in clusters
        ]
