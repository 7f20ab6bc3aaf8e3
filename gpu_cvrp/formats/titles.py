"""Titles and cells as words."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from ..model.labels import text_of
from .times import UNIT_WORDS

LOAD_UNITS = {
    "kg": "kg", "kgs": "kg", "g": "g", "t": "t", "ton": "t", "tons": "t", "tonnes": "t",
    "lb": "lb", "lbs": "lb", "m3": "m3", "cbm": "m3", "l": "l", "litres": "l", "liters": "l",
    "ft3": "ft3", "cuft": "ft3",
}  # fmt: skip
LOAD_OF_UNIT = dict.fromkeys(("kg", "g", "t", "lb"), "weight") | dict.fromkeys(
    ("m3", "l", "ft3"), "volume"
)

_WORDS = tomllib.loads((Path(__file__).parent / "words.toml").read_text("utf-8"))


def words_for(sense: str) -> list[str]:
    """In many languages."""
    return str(_WORDS[sense]).split()


def words_of(title: object) -> list[str]:
    """Without case or accents: "twStart_2 (min)" is tw, start, 2, min."""
    text = unicodedata.normalize("NFKD", text_of(title))
    text = re.sub(
        r"(?<=[a-z])(?=[A-Z])", " ", "".join(c for c in text if not unicodedata.combining(c))
    )
    return re.findall(r"(?<![a-z])(?:m3|ft3)|[^\W\d_]+|\d+", text.casefold())


def mark_of(cell: object) -> str:
    return "".join(words_of(cell))


def simplify(title: object) -> str:
    """Without case, accents, punctuation or a unit in brackets."""
    if isinstance(title, str) and title.isascii() and title.isalnum():
        return title.lower()
    text = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$", "", text_of(title))
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if c.isalnum())


_TOTALS = set(map(mark_of, words_for("total")))


def is_total(cell: object) -> bool:
    """Also with a remark in brackets, or a count."""
    words = [word for word in words_of(re.sub(r"\(.*", "", str(cell)[:60])) if not word.isdigit()]
    return "".join(words).removesuffix("orders").removesuffix("weight") in _TOTALS


def time_unit_of(title: object) -> float | None:
    """Its last word, as in "Service (min)". In "min time" or "opening hours" that is no unit."""
    words = words_of(title)
    is_phrase = words[-2:-1] in (["opening"], ["business"], ["working"], ["delivery"])
    return UNIT_WORDS.get(words[-1]) if len(words) > 1 and not is_phrase else None


def load_unit_of(title: object) -> str | None:
    return next((LOAD_UNITS[word] for word in words_of(title) if word in LOAD_UNITS), None)


def columns_for_load(name: str, titles: Sequence[str]) -> list[int]:
    """Those that fit best: "weight" finds "Weight (kg)", and so does "kg"."""

    def meaning(text: str) -> set[str]:
        words = {word for word in words_of(text) if word not in LOAD_UNITS}
        return words or {LOAD_OF_UNIT.get(load_unit_of(text) or "", "")}

    wanted = set(words_of(name))
    for fits in (
        lambda title: title == name,
        lambda title: set(words_of(title)) == wanted,
        lambda title: meaning(title) == meaning(name),
        lambda title: wanted <= set(words_of(title)),
        lambda title: meaning(name) <= meaning(title),
    ):
        if found := [at for at, title in enumerate(titles) if title and wanted and fits(title)]:
            return found
    return []
