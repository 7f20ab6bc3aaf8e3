"""The forms in which the index and a look-up compare names, numbers and postcodes."""

import re
import unicodedata
import zlib
from typing import NamedTuple

_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "\u0131": "i"}
)
_HOUSE = re.compile(r"(\d{1,6})(?: ?[-\u2013] ?(\d{1,6}))?(?: ?([^\W\d_]|bis|ter)(?![^\W\d_]))?")
SHORTEST_WITH_A_SLIP = 6
"""In a shorter name, one other letter too often makes another name."""


class HouseNumber(NamedTuple):
    low: int
    high: int
    letter: str = ""

    def __str__(self) -> str:
        return f"{self.low}" + f"-{self.high}" * (self.high != self.low) + self.letter.upper()


def folded(text: str) -> str:
    """The text without case or accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_PLAIN_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def key_of_name(text: str) -> str:
    return re.sub(r"[\W_]+", "", folded(text))


def key_of_postcode(text: str) -> str:
    """A spreadsheet drops the zeros at the front."""
    return key_of_name(text).lstrip("0")


def house_number_in(text: str) -> HouseNumber | None:
    """The first number of a text, as in "14 B, 2nd floor" or "15-17"."""
    if (found := _HOUSE.search(folded(text))) is None:
        return None
    low, high = sorted((int(found[1]), int(found[2] or found[1])))
    return HouseNumber(low, high, found[3] or "")


def slips_of(key: str) -> set[int]:
    """Codes of which two names share one if a single slip turns one into the other."""
    forms = [key, *(key[:at] + key[at + 1 :] for at in range(len(key)))]
    return (
        {zlib.crc32(form.encode()) for form in forms} if len(key) >= SHORTEST_WITH_A_SLIP else set()
    )
