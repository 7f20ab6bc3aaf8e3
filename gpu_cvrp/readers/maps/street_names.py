"""Retrieving the streets that some words may name, by keys that the index gives each name."""

import itertools
import re
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cache, lru_cache
from typing import Any

from rapidfuzz.distance import OSA

from .spelling import (
    ENDINGS,
    IN_FULL,
    KINDS,
    ORDINAL_ENDINGS,
    PARTICLES,
    TITLES,
    Word,
    key_of_name,
    words_of,
)

SHORTEST_WITH_A_SLIP = 6
"""In a shorter name, one other letter too often makes another name."""
MOST_FORMS, MOST_STREETS, LONGEST_NUMERAL = 24, 20, 4
NUMERAL_LANGUAGES = ("en", "fr", "es", "pt_BR", "it", "de", "nl", "pl", "ru")


class Fit(IntEnum):
    """How well some words fit a street's name, with the best first."""

    SAME = 0
    REWORDED = 1
    SHORTENED = 2
    SLIPPED = 3
    POSTCODE = 4


Streets = dict[int, Fit]


@cache
def _numerals() -> dict[str, str]:
    """The digits for each number up to a hundred, by the key of its name as a word."""
    from num2words import num2words

    digits = {}
    for language, number in itertools.product(NUMERAL_LANGUAGES, range(1, 101)):
        names = [num2words(number, lang=language, to=to) for to in ("cardinal", "ordinal")]
        names.append(re.sub(r"o\b", "a", re.sub(r"(?:[ыо]й|(?<=ть)ий)$", "ая", names[1])))
        digits.update(dict.fromkeys(map(key_of_name, names), str(number)))
    return {key: number for key, number in digits.items() if key not in PARTICLES}


def _in_digits(words: Sequence[str]) -> Iterator[str]:
    numerals, at = _numerals(), 0
    while at < len(words):
        ends = range(min(at + LONGEST_NUMERAL, len(words)), at, -1)
        end = next((end for end in ends if "".join(words[at:end]) in numerals), at + 1)
        yield numerals.get("".join(words[at:end]), words[at])
        at = end


def _has_own_word(words: Sequence[str]) -> bool:
    return any(word not in KINDS and word not in TITLES for word in words)


def _keys(words: Sequence[str]) -> dict[str, Fit]:
    """The words as they stand, and then without particles, with digits, and in any order."""
    plain = [word for word in _in_digits(words) if word not in PARTICLES]
    reworded = ("".join(plain), "".join(sorted(plain))) if _has_own_word(plain) else ()
    return dict.fromkeys(reworded, Fit.REWORDED) | {"".join(words): Fit.SAME}


def spelt(words: Sequence[Word]) -> tuple[str, ...]:
    """The words' texts, without the endings of ordinal numbers."""
    return tuple(
        word.text
        for before, word in zip([None, *words], words, strict=False)
        if not (before and before.is_number and word.is_joined and word.text in ORDINAL_ENDINGS)
    )


def _forms(words: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """The words as they stand, and with their abbreviations written out in each way."""
    choices = [[word, *IN_FULL.get(word, ())] for word in words]
    last = words[-1]
    for at in range(max(len(last) - 4, 3), len(last)):
        choices[-1] += [last[:at] + ending for ending in ENDINGS.get(last[at:], ())]
    return itertools.islice(itertools.product(*choices), MOST_FORMS)


def keys_of_street(name: str) -> dict[str, Fit]:
    """The keys under which the index holds a name, which the map may have abbreviated too."""
    keys: dict[str, Fit] = {}
    words = words_of(name)
    for form in _forms(spelt(words)) if words else ():
        for left_out in (KINDS, TITLES, KINDS | TITLES):
            if _has_own_word(rest := [word for word in form if word not in left_out]):
                keys = dict.fromkeys(_keys(rest), Fit.SHORTENED) | keys
        keys |= {key: min(fit, keys.get(key, fit)) for key, fit in _keys(form).items()}
    if "(" in name[1:]:
        keys = dict.fromkeys(keys_of_street(name[: name.index("(", 1)]), Fit.REWORDED) | keys
    return keys


@lru_cache(1 << 14)
def _keys_of_text(words: tuple[str, ...]) -> dict[str, Fit]:
    # A particle at either end is more likely a house's letter, so it may not be left out.
    is_whole = words[0] not in PARTICLES and words[-1] not in PARTICLES
    keys: dict[str, Fit] = {}
    for form in _forms(words):
        keys = (_keys(form) if is_whole else {"".join(form): Fit.SAME}) | keys
    # Without a keyboard for them, people write ä as ae.
    return {re.sub("(?<=[aou])e", "", key): Fit.REWORDED for key in keys} | keys


def slips_of(key: str) -> set[int]:
    """Codes of which two names share one if a single slip turns one into the other."""
    if len(key) < SHORTEST_WITH_A_SLIP:
        return set()
    forms = [key, *(key[:at] + key[at + 1 :] for at in range(len(key)))]
    return {zlib.crc32(form.encode()) for form in forms}


class StreetNames:
    """Each method is one way of retrieving streets. They stand in order, from the strictest."""

    def __init__(self, index: sqlite3.Connection) -> None:
        self._index = index
        self._spelt_so = lru_cache(1 << 14)(lambda words: self._with(_keys_of_text(words)))
        self._slipped = lru_cache(1 << 14)(self._within_a_slip)

    def spelt_so(self, words: Sequence[Word]) -> Streets:
        return self._spelt_so(spelt(words))

    def abbreviated(self, words: Sequence[Word]) -> Streets:
        """The streets whose names fit if each word with a full stop, or each initial, goes on."""
        marked = [word._replace(text=word.text + "*" * word.has_stop) for word in words]
        if not any(word.has_stop for word in words) or len("".join(spelt(words))) < 5:
            return {}
        choices = [[text, *IN_FULL.get(text.rstrip("*"), ())] for text in spelt(marked)]
        query = "SELECT street FROM names WHERE key GLOB ? AND fit <= ? LIMIT ?"
        return {
            street: Fit.REWORDED
            for form in itertools.islice(itertools.product(*choices), MOST_FORMS)
            for (street,) in self._index.execute(query, ("".join(form), Fit.REWORDED, MOST_STREETS))
        }

    def slipped(self, words: Sequence[Word]) -> Streets:
        return self._slipped(spelt(words))

    def _within_a_slip(self, words: tuple[str, ...]) -> Streets:
        """The streets within one slip of a letter. Another digit makes another street."""
        typed = _keys_of_text(words)
        codes = [code for key in typed for code in slips_of(key)]
        near = [
            key
            for (key,) in self._rows("SELECT DISTINCT key FROM slips WHERE code", codes)
            for own in typed
            if OSA.distance(key, own) <= 1 and re.findall(r"\d", key) == re.findall(r"\d", own)
        ]
        return self._with(dict.fromkeys(near, Fit.SLIPPED))

    def _with(self, keys: dict[str, Fit]) -> Streets:
        rows = self._rows("SELECT key, street, fit FROM names WHERE key", list(keys))
        fits = [(Fit(max(fit, keys[key])), street) for key, street, fit in rows]
        worst = max(Fit.REWORDED, min(fits)[0]) if fits else Fit.SAME
        return {street: fit for fit, street in sorted(fits, reverse=True) if fit <= worst}

    def _rows(self, query: str, values: list[Any]) -> list[Any]:
        marks = ",".join("?" * len(values))
        return self._index.execute(f"{query} IN ({marks})", values).fetchall()
