"""House numbers, which are compared whole: 25k2s1 has five parts, and 37-12 has two."""

from collections.abc import Sequence
from typing import NamedTuple

from .spelling import HOUSE_PARTS, LABELS, UNITS, Word

MOST_DIGITS, LEAST_LIKE_A_POSTCODE = 6, 10_000
_BLOCKS = ("k", "s")
"""These parts name one of several buildings, by the number or the letter that follows them."""


class HouseNumber(NamedTuple):
    parts: tuple[str, ...]

    @property
    def low(self) -> int:
        """The main number, by which the houses of a street are in order."""
        return int(next(part for part in self.parts if part.isdigit()))

    @property
    def key(self) -> str:
        return " ".join(self.parts)

    @property
    def may_be_a_postcode(self) -> bool:
        return self.low >= LEAST_LIKE_A_POSTCODE

    def keys(self) -> list[str]:
        """The whole number, and then what it is without a flat: in "9 B 23", the house is 9 B."""
        *house, last = self.parts
        has_flat = len(house) > 1 and last.isdigit() and house[-1].isalpha()
        return [self.key, " ".join(house)] if has_flat else [self.key]


def _part(word: Word) -> str:
    return word.text.lstrip("0") or "0" if word.is_number else HOUSE_PARTS.get(word.text, word.text)


def is_value(word: Word) -> bool:
    return word.is_number or len(word.text) == 1


def _continues(before: Word, word: Word, after: Word | None) -> bool:
    """Whether a word is a further part of the house number that `before` is a part of."""
    if after and after.clause != word.clause:
        after = None
    if _part(word) in _BLOCKS and after and is_value(after) and word.text != "c":
        return True
    if word.clause != before.clause or word.is_bracketed or word.text == "#":
        return False
    if word.is_number:
        is_fraction = after is not None and after.gap == "/" and len(word.text) == 1
        return len(word.text) < 4 and (word.is_joined or is_fraction or not before.is_number)
    is_label = word.has_stop and word.text in LABELS and after is not None
    is_short = len(word.text) <= 1 + word.is_joined and word.text not in UNITS
    return (is_short or word.text in HOUSE_PARTS) and not is_label


def house_number_at(words: Sequence[Word], start: int) -> tuple[HouseNumber, int] | None:
    """The house number that begins at this word, and the place after its last word."""
    first, end = words[start], start + 1
    if not first.is_number:
        # A few numbers begin with a letter, as "W156" does.
        is_prefix = len(_part(first)) == 1 and first.text not in LABELS and end < len(words)
        if not is_prefix or (words[end].gap and _part(first) != "v"):
            return None
        end += 1
    digits = words[end - 1].text
    if not digits.isdigit() or len(digits) > MOST_DIGITS or (len(digits) > 4 and digits[0] == "0"):
        return None
    while end < len(words) and _continues(words[end - 1], words[end], _after(words, end)):
        end += 1
    return HouseNumber(tuple(map(_part, words[start:end]))), end


def _after(words: Sequence[Word], at: int) -> Word | None:
    return words[at + 1] if at + 1 < len(words) else None


def house_numbers_in(words: Sequence[Word]) -> list[tuple[int, HouseNumber, int]]:
    """All that may be house numbers, each between the places of its first word and of the next."""
    numbers, at = [], 0
    while at < len(words):
        if found := house_number_at(words, at):
            numbers.append((at, *found))
        at = found[1] if found else at + 1
    return numbers
