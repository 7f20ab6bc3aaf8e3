"""The vocabulary of `words.toml`, and text as words without case or accents."""

import re
import tomllib
import unicodedata
from pathlib import Path

from ...model.labels import text_of

VOCABULARY = tomllib.loads((Path(__file__).parent / "words.toml").read_text("utf-8"))
_PLAIN_LETTERS = str.maketrans("đłø\u0131", "dloi")
"""These have no accent to take off, but people who lack their keys write them so."""


def words_of(text: object) -> list[str]:
    """The words of a title or a cell: "twStart_2 (min)" has tw, start, 2 and min."""
    letters = unicodedata.normalize("NFKD", text_of(text))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold().translate(_PLAIN_LETTERS)
    return re.findall(r"(?<![a-z])(?:m3|ft3|co2|\u043c3)|[^\W\d_]+|\d+", spaced)


def key_of(text: object) -> str:
    """The words run together, so that "Tail-lift" and "taillift" are equal."""
    return "".join(words_of(text))


def simplify(title: object) -> str:
    """A title without case, accents, punctuation or a remark in brackets at its end."""
    if isinstance(title, str) and title.isascii() and title.isalnum():
        return title.lower()
    text = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$", "", text_of(title))
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if c.isalnum())


def meanings(table: str) -> dict[str, str]:
    """The entry under which each word of one of the vocabulary's tables stands."""
    entries = VOCABULARY[table].items()
    return {key_of(word): entry for entry, words in entries for word in words.split()}


TIME_UNIT_WORDS = meanings("time_units")
LOAD_UNIT_WORDS = meanings("load_units")
DISTANCE_UNIT_WORDS = meanings("distance_units")
_ANSWERS = meanings("answers")
_SIGNS = {
    **dict.fromkeys("\N{CHECK MARK}\N{HEAVY CHECK MARK}\N{WHITE HEAVY CHECK MARK}", True),
    **dict.fromkeys("\N{BALLOT X}\N{HEAVY BALLOT X}\N{CROSS MARK}", False),
    "1.0": True,
    "0.0": False,
}


def answer_of(cell: object) -> bool | None:
    """True for a cell that says yes, False for one that says no, and None for any other."""
    text = text_of(cell)[:40]
    return _SIGNS.get(text, {"yes": True, "no": False}.get(_ANSWERS.get(key_of(text), "")))


def is_unlimited(cell: object) -> bool:
    return cell == "\N{INFINITY}" or _ANSWERS.get(key_of(cell)) == "unlimited"
