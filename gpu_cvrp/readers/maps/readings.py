"""Accounting for an address's words around a street: a house number, a postcode and a town.

No country's grammar is assumed. Any words that name a street of the map give a reading.
"""

import itertools
import re
from collections.abc import Callable, Container, Iterator, Sequence
from typing import NamedTuple

from .house_numbers import HouseNumber, house_number_at, house_numbers_in, is_value
from .spelling import (
    ASIDES,
    FULL_ENDINGS,
    IN_FULL,
    KINDS,
    LABELS,
    ORDINAL_ENDINGS,
    PARTICLES,
    TOWN_LABELS,
    UNITS,
    Word,
    key_of_postcode,
    words_of,
)
from .street_names import Fit, Streets

POSTCODE = re.compile(
    r"(?<![^ ,/-])(?<!\d-)(\d{5}-\d{3,4}|\d{4}-\d{3}|\d{2,3}-\d{3,4}|\d{3} \d{2}|\d{4} ?[a-z]{2}"
    r"|\d{4,8}|[a-z]{1,2}\d[a-z\d]? ?\d[a-z]{2}|[a-z]\d[a-z] ?\d[a-z]\d)(?![a-z\d]|-\d)"
)
LONGEST_TEXT, MOST_WORDS, LONGEST_NAME = 300, 48, 9


class Address(NamedTuple):
    """The text may hold everything. A sheet may give the postcode and the town apart."""

    text: str
    postcode: str = ""
    town: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.text, f"{self.postcode} {self.town}".strip())))


Phrase = tuple[str, ...]


class Reading(NamedTuple):
    streets: Streets
    name: Phrase  # the words that name the street
    number: HouseNumber | None
    is_apart: bool  # whether a comma or a # stands between the street and the number
    postcode: str
    towns: list[Phrase]  # what follows the street, which should name its town
    hints: list[Phrase]  # what comes before it, which may as well name a firm or a house
    run_on: list[Phrase]  # words that touch the street, and are of its name unless of its town
    has_spare_number: bool

    @property
    def fit(self) -> Fit:
        return min(self.streets.values())


class _House(NamedTuple):
    is_apart: bool
    start: int
    end: int
    number: HouseNumber


def _houses_beside(words: list[Word], start: int, end: int) -> Iterator[_House]:
    """The numbers right before and right after the street, unless they are of a flat or a floor."""
    for first, number, after in house_numbers_in(words[:start])[-1:]:
        is_apart = words[after - 1].clause != words[start].clause
        before = [one.text for one in words[:first] if one.clause == words[first].clause]
        is_taken = (
            before[-1] in UNITS or (is_apart and before[-1] not in LABELS) if before else False
        )
        if after == start and not is_taken:
            yield _House(is_apart, first, after, number)
    first = end
    while first < len(words) and (words[first].text in LABELS or words[first].is_bracketed):
        first += 1
    if first < len(words) and (found := house_number_at(words, first)):
        is_apart = words[first].clause != words[end - 1].clause or words[first - 1].text == "#"
        if not is_apart or first not in _within_the_house(words, range(first)):
            yield _House(is_apart, end, found[1], found[0])


def _within_the_house(words: Sequence[Word], used: Container[int]) -> set[int]:
    """The places of the unused words that name a flat or a floor, such as "Apt 4B"."""
    places: set[int] = set()
    for at, word in enumerate(words):
        if (word.text not in UNITS and word.text != "#") or at in used:
            continue
        clause = [
            own
            for own, other in enumerate(words)
            if other.clause == word.clause and own not in used
        ]
        if at + 1 in clause and is_value(words[at + 1]) and len(words[at + 1].text) < 5:
            rest = range(at + 2, len(words))
            places.update(
                (at, at + 1, *itertools.takewhile(lambda own: words[own].is_joined, rest))
            )
        else:
            first = at - 1 - (words[at - 1].text in ORDINAL_ENDINGS)
            is_numbered = first in clause and words[first].is_number
            places.update(range(first if is_numbered else at, at + 1))
    return places


def _phrases(words: list[Word], places: Sequence[int]) -> list[list[int]]:
    """The runs of neighbouring words among these places, within a clause and without numbers."""
    runs: list[list[int]] = []
    for at in (at for at in places if not words[at].is_number):
        if runs and runs[-1][-1] == at - 1 and words[at - 1].clause == words[at].clause:
            runs[-1].append(at)
        else:
            runs.append([at])
    return runs


def _says_nothing(word: str) -> bool:
    """Whether a word that is left over is a label, a country or the code of a state."""
    return word in LABELS or word in ASIDES or word in PARTICLES or len(word) <= 2


def _names_a_street(phrase: Phrase) -> bool:
    return any(
        word.endswith(FULL_ENDINGS) or not KINDS.isdisjoint((word, *IN_FULL.get(word, ())))
        for word in phrase
    )


def _postcode_among(words: list[Word], places: list[int]) -> tuple[str, list[int]]:
    """The last postcode at these places, and the places of its words."""
    text, starts = "", {}
    for at in places:
        is_next = at - 1 in starts and words[at].clause == words[at - 1].clause
        text += (words[at].gap if words[at].is_joined else " ") if is_next else ","
        starts[at] = len(text)
        text += words[at].text
    for found in reversed(list(POSTCODE.finditer(text))):
        return key_of_postcode(found[0]), [
            at for at in places if starts[at] in range(*found.span())
        ]
    return "", []


def _reading(
    words: list[Word], span: range, house: _House | None, streets: Streets, address: Address
) -> Reading:
    used = {*span, *(range(house.start, house.end) if house else ())}
    used |= _within_the_house(words, used)
    left = [at for at, word in enumerate(words) if at not in used and not word.is_bracketed]
    postcode, taken = _postcode_among(words, left)
    left = [at for at in left if at not in taken]
    name, clause = tuple(words[at].text for at in span), words[span.start].clause
    towns = [tuple(word.text for word in words_of(address.town))]
    hints, run_on = list[Phrase](), list[Phrase]()
    for run in _phrases(words, left):
        phrase = tuple(words[at].text for at in run)
        touches = words[run[0]].clause == clause and (span.start - 1 in run or span.stop in run)
        # In "Unknown Lane 5, Ashby", the number is not one of the houses of the village Ashby.
        if house and house.start < span.start and house.start - 1 in run:
            touches = _names_a_street(phrase) and not _names_a_street(name)
        if all(map(_says_nothing, phrase)) and not (touches and phrase[0] in IN_FULL):
            continue
        is_town = run[0] > span.start or not TOWN_LABELS.isdisjoint((phrase[0], phrase[-1]))
        (run_on if touches else towns if is_town else hints).append(phrase)
    spare = [at for at in left if words[at].is_number]
    return Reading(
        streets,
        name,
        house.number if house else None,
        bool(house and house.is_apart),
        key_of_postcode(address.postcode) or postcode,
        list(filter(None, towns)),
        hints,
        run_on,
        any(
            not house or (words[at].clause == clause and not _is_ordinal(words, at)) for at in spare
        ),
    )


def _is_ordinal(words: list[Word], at: int) -> bool:
    return any(word.is_joined and word.text in ORDINAL_ENDINGS for word in words[at + 1 : at + 2])


def words_in(address: Address) -> list[Word]:
    return words_of(address.text[:LONGEST_TEXT])[:MOST_WORDS]


def _spans(words: list[Word]) -> Iterator[tuple[int, int]]:
    """The runs of words that may name a street. No run cuts a house number or a postcode in two."""
    cuts = [
        at
        for at in range(len(words) + 1)
        if at in (0, len(words)) or words[at].gap or words[at].is_number
    ]
    for at, start in enumerate(cuts[:-1]):
        for end in cuts[at + 1 : at + 1 + LONGEST_NAME]:
            if words[start].is_bracketed or words[start].clause != words[end - 1].clause:
                break
            if any(len(word.text) > 1 and not word.is_number for word in words[start:end]):
                yield start, end


def readings_of(
    address: Address, words: list[Word], streets_named: Callable[[Sequence[Word]], Streets]
) -> Iterator[Reading]:
    """The readings of the longest names. What lies within a numbered name is not read again."""
    explained = range(0)
    for start, end in sorted(_spans(words), key=lambda span: (span[0], -span[1])):
        if end - 1 in explained or not (streets := streets_named(words[start:end])):
            continue
        houses = list(_houses_beside(words, start, end))
        may_be_postcodes = all(house.number.may_be_a_postcode for house in houses)
        if not may_be_postcodes and min(streets.values()) <= Fit.REWORDED:
            explained = range(start, end)
        for house in [*houses, None] if may_be_postcodes else houses:
            yield _reading(words, range(start, end), house, streets, address)
