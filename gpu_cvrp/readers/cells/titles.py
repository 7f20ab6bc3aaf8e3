"""What the words of a column's title mean, in whatever language and order they stand."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from ...model.labels import text_of
from . import words as lexicon
from .words import VOCABULARY, key_of, words_of

Senses = frozenset[str]

LONGEST_TITLE, LONGEST_PHRASE, SHORTEST_PART = 120, 4, 3
SHORT_PARTS = {"tw", "id", "km", "kg", "to", "by", "no", "is"}
"""These may be part of a compound although they are shorter than others must be."""
LINKS = ("", "s", "n", "e")
"""The letters that may join the parts of a compound, as in "Arbeitszeit"."""
SHORTEST_ENDING = {
    "lat": 3, "lon": 3, "load": 4, "demand": 5, "key": 6, "no load": 4, "time": 4, "duration": 4,
}  # fmt: skip
"""The last part of a compound gives it these senses, even where the rest is unknown."""
NEUTRAL = frozenset({"filler", "currency", "a unit", "a number", "per"})
NO_UNIT_AFTER = ("opening", "business", "working", "delivery")
"""After these words, "hours" is no unit."""

_UNSPACED = re.compile("[\u0600-\u0eff\u1100-\u11ff\u3000-\ud7ff]")
_NUMBER_SIGN = re.compile("(?i)[#\N{NUMERO SIGN}]|n[°º]")
_REMARK = re.compile(r"(?<=\S)\s*[(\[\uff08].*")


class _Index(NamedTuple):
    words: dict[str, set[str]]
    stems: dict[str, set[str]]
    unspaced: dict[str, set[str]]
    endings: dict[str, tuple[str, ...]]  # by sense


@cache
def _index() -> _Index:
    index = _Index(defaultdict(set), defaultdict(set), defaultdict(set), {})
    for sense, entries in VOCABULARY["senses"].items():
        senses = {sense, VOCABULARY["broader"].get(sense, sense)}
        for entry in entries.split():
            (index.stems if entry.endswith("*") else index.words)[key_of(entry)] |= senses
            if _UNSPACED.search(entry):
                index.unspaced[key_of(entry)] |= senses
    for unit in {*lexicon.TIME_UNIT_WORDS, *lexicon.LOAD_UNIT_WORDS, *lexicon.DISTANCE_UNIT_WORDS}:
        index.words[unit].add("a unit")
    for sense, shortest in SHORTEST_ENDING.items():
        own = (word for word, senses in index.words.items() if sense in senses)
        index.endings[sense] = tuple(word for word in own if len(word) >= shortest)
    return index


@lru_cache(4096)
def _parts_of(word: str) -> tuple[str, ...]:
    """A compound of known words, cut into as few as possible. Any other word has no parts."""
    known = _index().words
    if word in known:
        return (word,)
    splits = [
        (word[:cut], *rest)
        for cut in range(len(word) - 2, 1, -1)
        if word[:cut] in known and _is_a_part(word[:cut])
        for link in LINKS
        if word.startswith(link, cut)
        and (rest := _parts_of(word[cut + len(link) :]))
        and _is_a_part(rest[0])
    ]
    return min(splits, key=len, default=())


def _is_a_part(word: str) -> bool:
    return len(word) >= SHORTEST_PART or word in SHORT_PARTS


def _senses_of(word: str) -> set[str]:
    if word.isdigit():
        return {"a number"}
    index = _index()
    senses = set(index.words.get(word, ()))
    for length in range(SHORTEST_PART, len(word) + 1):
        senses |= index.stems.get(word[:length], set())
    return senses | {sense for sense, endings in index.endings.items() if word.endswith(endings)}


def _words_with_senses(text: str) -> list[tuple[str, set[str]]]:
    index, words = _index(), words_of(text)
    words = [part for word in words for part in _parts_of(word) or (word,)]
    found = [(word, _senses_of(word)) for word in words]
    for start in range(len(words)):
        for end in range(start + 2, min(start + LONGEST_PHRASE, len(words)) + 1):
            phrase = index.words.get("".join(words[start:end]), ())
            for _, senses in found[start:end]:
                senses.update(phrase)
    if _UNSPACED.search(joined := "".join(words)):
        within = {one for word, own in index.unspaced.items() if word in joined for one in own}
        for word, senses in found:
            senses.update(within if _UNSPACED.search(word) else ())
    return found


@dataclass(frozen=True)
class Title:
    """A title as words, each with its senses. Get one from `title_of`."""

    words: tuple[str, ...]  # with the parts of compounds apart
    senses_by_word: tuple[Senses, ...]  # none for a word that is not known
    has_number_sign: bool
    main_words: int  # how many stand before a remark in brackets

    @cached_property
    def senses(self) -> Senses:
        """The senses of its words, and "time unit" or the like if it names a unit."""
        units = {"time": self.duration_unit, "load": self.load_unit, "distance": self.distance_unit}
        named = [f"{quantity} unit" for quantity, unit in units.items() if unit]
        named += ["number sign"] * self.has_number_sign
        return frozenset(named).union(*self.senses_by_word)

    def has(self, *senses: str) -> bool:
        """Whether some word has one of these senses."""
        return not self.senses.isdisjoint(senses)

    def is_only(self, *senses: str) -> bool:
        """Whether every word outside the brackets has one of these senses, or adds nothing."""
        wanted = NEUTRAL.union(senses)
        return all(own & wanted for own in self.senses_by_word[: self.main_words])

    def without(self, *senses: str) -> list[str]:
        """The words outside the brackets that have none of these senses."""
        pairs = zip(self.words[: self.main_words], self.senses_by_word, strict=False)
        return [word for word, own in pairs if own.isdisjoint(senses)]

    @property
    def is_understood(self) -> bool:
        return bool(self.words) and all(self.senses_by_word[: self.main_words])

    @property
    def duration_unit(self) -> str | None:
        """The unit of a length of time, as in "Minutes on site". In "min time" there is none."""
        is_minimum = self.words[:1] == ("min",) and not all(
            one & NEUTRAL for one in self.senses_by_word[1:2]
        )
        words = self.words[is_minimum:]
        units = [word for word in words[:-1] if len(word) > 1] + list(words[-1:])
        # In "hora de servicio (min)", the last of the two is the unit.
        return _unit_among(units[::-1], lexicon.TIME_UNIT_WORDS)

    @property
    def moment_unit(self) -> str | None:
        """The unit of a point in time, as in "earliest (s)", where it is the last word."""
        if len(self.words) < 2 or self.words[-2] in NO_UNIT_AFTER:
            return None
        is_a_time_of_day = "time" in self.senses_by_word[-1] and self.words[-1] != "hours"
        return None if is_a_time_of_day else lexicon.TIME_UNIT_WORDS.get(self.words[-1])

    @property
    def load_unit(self) -> str | None:
        pairs = ["".join(pair) for pair in zip(self.words, self.words[1:], strict=False)]
        # A lone letter is a unit only at the end: "l'ordre" has none.
        words = [word for word in self.words[:-1] if len(word) > 1] + list(self.words[-1:])
        # In "Tonnage (kg)", the last of the two is the unit.
        candidates = [pair for pair in pairs if len(pair) > 3] + words[::-1]
        return _unit_among(candidates, lexicon.LOAD_UNIT_WORDS)

    @property
    def distance_unit(self) -> str | None:
        words = [word for word in self.words[:-1] if word != "m"] + list(self.words[-1:])
        return _unit_among(words, lexicon.DISTANCE_UNIT_WORDS)


def _unit_among(words: list[str], units: dict[str, str]) -> str | None:
    for word in words:
        if word in units:
            return units[word]
        if _UNSPACED.search(word):
            within = [
                one for one in units if len(one) > 1 and _UNSPACED.search(one) and one in word
            ]
            if within:
                return units[within[0]]
    return None


@lru_cache(4096)
def _title_of(text: str) -> Title:
    found = _words_with_senses(text)
    main = len(_words_with_senses(_REMARK.sub("", text))) if _REMARK.search(text) else len(found)
    words, senses = tuple(word for word, _ in found), tuple(frozenset(own) for _, own in found)
    return Title(words, senses, bool(_NUMBER_SIGN.search(text)), main)


def title_of(text: object) -> Title:
    return _title_of(text_of(text)[:LONGEST_TITLE])


def mentions(text: object, *senses: str) -> bool:
    """Whether some word of a title or a cell has one of these senses."""
    return title_of(text).has(*senses)


def means(text: object, *senses: str) -> bool:
    """Whether the text as a whole is a word with one of these senses."""
    return not _index().words.get(key_of(text), set()).isdisjoint(senses)


def is_total(cell: object) -> bool:
    """Whether a cell announces a total, perhaps with a count or a remark in brackets."""
    words = [word for word in words_of(re.sub(r"\(.*", "", str(cell)[:60])) if not word.isdigit()]
    return means("".join(words).removesuffix("orders").removesuffix("weight"), "total")
