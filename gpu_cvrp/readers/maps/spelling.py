"""The words of an address, in the form in which the index and a look-up compare them."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "\u0131": "i"}
)
_WORD = re.compile(r"(\d+|[^\W\d_]+|#)(\.?)")
_END_OF_CLAUSE = re.compile(r"[,;|\n]|\s[-\u2013\u2014]\s")


class Word(NamedTuple):
    """A run of letters or of digits. The `gap` holds the signs between it and the word before."""

    text: str
    gap: str
    clause: int
    is_number: bool
    has_stop: bool
    is_bracketed: bool

    @property
    def is_joined(self) -> bool:
        return self.gap in ("", "-", "\u2013", "/")


def folded(text: str) -> str:
    """The text without case or accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_PLAIN_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(1 << 16)
def key_of_name(text: str) -> str:
    """The letters and digits of a text, in plain Latin."""
    if not text.isascii():
        from anyascii import anyascii

        text = anyascii(re.sub(r"[\W_]+", "", folded(text)))
    return re.sub(r"[\W_]+", "", text.lower())


@lru_cache(1 << 14)
def key_of_postcode(text: str) -> str:
    """A postcode without ZIP+4's ending, or the zeros at the front that a spreadsheet drops."""
    return key_of_name(re.sub(r"(?<=\d{5})-\d{4}$", "", text.strip())).lstrip("0")


def words_of(typed: str) -> list[Word]:
    text, words, end, clause = folded(typed), list[Word](), 0, 0
    for found in _WORD.finditer(text):
        gap, end = text[end : found.start()] if words else " ", found.end()
        clause += bool(_END_OF_CLAUSE.search(gap))
        is_bracketed = text.rfind("(", 0, end) > text.rfind(")", 0, end)
        if words and words[-1].has_stop:
            gap = f".{gap}"
        key = key_of_name(found[1]) or "#"
        word = Word(key, gap, clause, key.isdigit(), bool(found[2]), is_bracketed)
        if gap in ("-", ".") and (both := f"{words[-1].text}-{word.text}") in _HYPHENATED:
            word = words.pop()._replace(text=key_of_name(both), has_stop=word.has_stop)
        words.append(word)
    return words


_VOCABULARY = tomllib.loads((files(__package__) / "vocabulary.toml").read_text("utf-8"))


def _listed(name: str) -> frozenset[str]:
    """The words of one of the vocabulary's lists, or the words in full of one of its tables."""
    entry = _VOCABULARY[name]
    return frozenset(map(key_of_name, entry.split() if isinstance(entry, str) else entry))


def _in_full(*tables: str) -> dict[str, list[str]]:
    """What each abbreviation in these tables may stand for."""
    meanings: dict[str, list[str]] = {}
    for table in tables:
        for word, abbreviations in _VOCABULARY[table].items():
            for short in abbreviations.split():
                meanings.setdefault(key_of_name(short), []).append(key_of_name(word))
    return meanings


PARTICLES, ORDINAL_ENDINGS = _listed("particles"), _listed("ordinal_endings")
TOWN_LABELS = _listed("town_labels")
LABELS = _listed("labels") | TOWN_LABELS | {"#"}
UNITS, ASIDES = _listed("units"), _listed("asides")
KINDS, TITLES, FULL_ENDINGS = _listed("kinds"), _listed("titles"), tuple(_listed("endings"))
IN_FULL, ENDINGS = _in_full("kinds", "titles", "others"), _in_full("endings")
HOUSE_PARTS = {short: part for short, (part,) in _in_full("house_parts").items()}
_HYPHENATED = {
    "-".join(map(key_of_name, short.split("-")))
    for abbreviations in _VOCABULARY["kinds"].values()
    for short in abbreviations.split()
    if "-" in short
}
