"""Comparing the names and skills that the orders ask for with those that the vehicles have."""

import re
import unicodedata
from typing import Any

from ...model.labels import text_of
from ..cells.titles import title_of

NEEDS = ("frozen", "cold", "tail lift", "hazard", "crane", "forklift")
"""The senses that each stand for one need, such as "refrigerated" and "cold chain"."""


def names_in(cell: Any) -> list[str]:
    """The items of a list in one cell, without case."""
    text = unicodedata.normalize("NFKC", text_of(cell)).casefold().strip("[]{}.")
    parts = re.split("[;,|/+\n\N{IDEOGRAPHIC COMMA}]", text)
    return sorted({part.strip(" '\"") for part in parts} - {"", "0"})


def need_in(text: Any) -> str | None:
    """Which of the common needs a title or a cell names. "Not chilled" names none."""
    title = title_of(text)
    return None if title.has("not") else next((need for need in NEEDS if title.has(need)), None)
