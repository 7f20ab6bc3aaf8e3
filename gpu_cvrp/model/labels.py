"""Cells as text, and matching the labels of a matrix with the ids of the nodes."""

import logging
import math
import re
from collections.abc import Callable, Sequence
from datetime import datetime, time
from typing import Any

from ..errors import InputError

log = logging.getLogger(__name__)

_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def text_of(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def writable(text: str) -> str:
    """The text with a replacement for each character that XML forbids, such as half an emoji."""
    return _UNWRITABLE.sub("\ufffd", text)


def shown_cell(cell: Any) -> str:
    """A cell of the user's as a spreadsheet would show it."""
    if isinstance(cell, datetime | time):
        return str(cell).removesuffix(" 00:00:00").removesuffix(":00")
    return writable(text_of(cell)) if is_filled(cell) else ""


def match_ids(labels: Sequence[Any], ids: Sequence[Any]) -> dict[Any, int | None]:
    """The place of each id among the labels, or None where it stands twice.

    Case is overlooked only where that is both needed and safe.
    """
    names, texts = [text_of(name) for name in ids], [text_of(label).strip() for label in labels]
    is_safe = len({name.casefold() for name in names}) == len(ids)
    is_needed = not set(names) <= set(texts)
    spell: Callable[[str], str] = str.casefold if is_safe and is_needed else str
    by_text = {spell(text.strip()): name for text, name in zip(names, ids, strict=True)}
    found: dict[Any, int | None] = {}
    for place, label in enumerate(map(spell, texts)):
        if label in by_text:
            found[by_text[label]] = None if by_text[label] in found else place
    return found


def arranged(frame: Any, ids: Sequence[Any]) -> Any:
    """A DataFrame's costs in the order of the ids, or else in that of its own rows.

    An axis without labels has the order of the other.
    """
    down, across = list(frame.index), list(frame.columns)
    if _are_positions(down) != _are_positions(across) and len(down) == len(across):
        down, across = _with_one_set(down, across)
    if not _names_nodes(down, list(ids)):
        if len(down) != len(across) or not match_ids(across, down):
            return frame.to_numpy()  # such as "from A" against "to A"
        ids = down
    return frame.iloc[_places("row", down, ids), _places("column", across, ids)].to_numpy()


def _are_positions(labels: list[Any]) -> bool:
    return labels == list(range(len(labels)))


def _with_one_set(down: list[Any], across: list[Any]) -> tuple[list[Any], list[Any]]:
    if set(map(text_of, down)) == set(map(text_of, across)):
        return down, across
    return (across, across) if _are_positions(down) else (down, down)


def _names_nodes(labels: list[Any], ids: list[Any]) -> bool:
    """Positions on either side may be no names at all, so they count only if all of them fit."""
    if _are_positions(labels) and _are_positions(ids):
        return False
    found = match_ids(labels, ids)
    is_whole = len(found) == len(ids)
    if is_whole and _are_positions(labels) and not _are_positions([found[name] for name in ids]):
        log.warning("The matrix's labels 0, 1, 2... are taken as ids. An array has no labels.")
    if _are_positions(labels) or _are_positions(ids):
        return is_whole
    if not found:
        log.warning("None of the matrix's labels is an id, so it is taken in the nodes' order.")
    return bool(found)


def _places(axis: str, labels: list[Any], ids: Sequence[Any]) -> list[int | None]:
    found = match_ids(labels, ids)
    for name in ids:
        if found.get(name) is None:
            raise InputError(
                f'The matrix has {"two" if name in found else "no"} {axis}(s) labelled "{name}". '
                "Correct its labels, or pass an array in the order of the nodes."
            )
    return [found[name] for name in ids]


def is_several(value: Any) -> bool:
    """Whether a value is a collection, as opposed to one number or one text."""
    return hasattr(value, "__iter__") and not isinstance(value, str)


def is_filled(cell: Any) -> bool:
    """Whether a cell holds anything to show. NaN and an infinite limit do not count."""
    is_blank = cell is None or (isinstance(cell, str | float) and cell in ("", math.inf))
    return not is_blank and cell == cell


def is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return "_" not in word
