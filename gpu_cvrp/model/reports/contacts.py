"""What the user's own columns say of each place, for the person who drives there."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...errors import InputError, nearest_name
from ..labels import is_filled, shown_cell
from ..problems.problem import Problem

USUAL_TITLES = {
    "name": r"name|customer|client|store|shop|description|customer.?name",
    "address": r"address|street|postcode|zip|town|city",
    "phone": r"(tele)?phone|tel|mobile",
    "instruction": r"(note|remark|comment|instruction)s?",
}
"""Where the columns did not come from a table's reader, these titles give their roles."""
EVERY_COLUMN = "all"
_DIALLED = re.compile(r"\+?\(?\d(?:[ ().\-/]{0,2}\d){4,15}")


class Contact(NamedTuple):
    name: str
    address: str
    phone: str
    note: str


class Contacts:
    def __init__(self, problem: Problem) -> None:
        titles = problem.origin.contact_titles or {
            role: [title for title in problem.columns if re.fullmatch(pattern, title, re.I)]
            for role, pattern in USUAL_TITLES.items()
        }
        self.titles = {title for own in titles.values() for title in own}
        self._problem = problem
        self._cells = [
            [problem.columns[title] for title in titles[role] if title in problem.columns]
            for role in USUAL_TITLES
        ]

    def at(self, place: int) -> Contact:
        texts = (distinct(cells[place] for cells in own) for own in self._cells)
        return Contact(*map(str.join, (", ", ", ", ", ", "; "), texts))

    def name_at(self, place: int) -> str:
        """The customer's name, or else the id."""
        return self.at(place).name or shown_cell(self._problem.ids[place])


def distinct(cells: Any) -> list[str]:
    """The texts of the filled cells, each once."""
    return list(dict.fromkeys(shown_cell(cell) for cell in cells if is_filled(cell)))


def link_to_call(phone: str) -> str | None:
    """The link for the first number in a text. In "+44 (0)20", the zero is not dialled."""
    found = _DIALLED.search(phone.replace("(0)", "") if "+" in phone else phone)
    return found and "tel:" + re.sub(r"[^\d+]", "", found[0])


def own_columns(problem: Problem) -> dict[str, Any]:
    """The user's columns, apart from empty ones and those that a sheet shows in its own way."""
    titles = [title for title in problem.columns if title not in problem.origin.restated]
    return {
        one: problem.columns[one] for one in titles if any(map(is_filled, problem.columns[one]))
    }


def chosen_columns(problem: Problem, asked: Sequence[str] | str) -> tuple[str, ...]:
    """The titles that --driver-columns names. Commas separate them, unless a title has one."""
    known, chosen = {title.casefold(): title for title in problem.columns}, list[str]()
    for text in [asked] if isinstance(asked, str) else map(str, asked):
        for word in [text] if text.casefold() in known else map(str.strip, text.split(",")):
            if word.casefold() in known:
                chosen.append(known[word.casefold()])
            elif word == EVERY_COLUMN:
                chosen += own_columns(problem)
            elif word:
                hint = nearest_name(word, problem.columns)
                raise InputError(f'--driver-columns: the orders have no column "{word}".{hint}')
    return tuple(dict.fromkeys(chosen))
