"""Choosing between streets of one name by the town and the postcode."""

import sqlite3
from functools import cache

from rapidfuzz.distance import OSA

from .entries import ONE_ADDRESS_METRES, Entry, clusters_of, metres_between
from .parsing import Reading
from .spelling import key_of_name


class Localities:
    def __init__(self, index: sqlite3.Connection) -> None:
        query = "SELECT north, east, reach FROM areas WHERE key = ?"
        self._areas = cache(lambda key: index.execute(query, [key]).fetchall())
        self._town_key = cache(key_of_name)

    def where_said(self, entries: list[Entry], reading: Reading) -> tuple[list[Entry], bool]:
        """The entries that best fit the town and the postcode, and whether no postcode differs."""
        code, towns = reading.postcode, reading.towns
        if reading.run_on:
            entries = self.in_town(entries, [reading.run_on])
        with_code = [one for one in entries if code and one.postcode == code]
        if with_code:
            # A town that the map knows elsewhere contradicts the postcode. An unknown word does
            # not.
            known = [town for town in towns if self._areas(town)]
            in_town = self.in_town(with_code, towns) or ([] if known else with_code)
            spots = [cluster[0].point for cluster in clusters_of(in_town)]
            return [
                one
                for one in entries
                if any(metres_between(one.point, at) <= ONE_ADDRESS_METRES for at in spots)
            ], True
        entries = (
            self.in_town(entries, towns)
            if towns
            else self.in_town(entries, reading.hints) or entries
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

    def in_town(self, entries: list[Entry], towns: list[str]) -> list[Entry]:
        def is_named(entry: Entry) -> bool:
            own = self._town_key(entry.town)
            return any(
                own == town
                or (len(own) > 5 and OSA.distance(own, town) == 1 and not self._areas(town))
                for town in towns
            )

        if not towns:
            return []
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
