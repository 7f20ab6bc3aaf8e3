"""The readers' messages for someone who has a page with menus and fields, and no command line."""

import re
from typing import Any

from ...model.labels import writable
from ...model.problems.problem import Problem
from ...readers.roles import FLEET_ROLES, ORDER_ROLES
from .day import Rules
from .schemas import Message

NOT_USED = "not used"
_ROLES = FLEET_ROLES | ORDER_ROLES | {"note": NOT_USED, "ignore": NOT_USED}
_PLACE = re.compile(r"(Orders|Fleet|Depots)(?:, row (\d+))?: ")
_QUOTED = r"""(?:"([^"]*)"|'([^']*)')"""
_COLUMN_FLAG = re.compile(rf"--(?:([a-z-]+)-)?column(?: {_QUOTED}| [\w:=]*[A-Z]{{4,}})?")
_FLAG = r"(?<![\w\"-])--([a-z][a-z-]+)(?: [A-Z][A-Z,=]+\b)?"
_OTHER_NAMES = {"break": "Breaks", "now": "Plan again from", "time_limit": "Search for"}
_SHEETS = {"fleet": "a sheet of the fleet", "depots": "a sheet of depots"}


def message_of(level: Any, text: str, problem: Problem | None = None) -> Message:
    """The message at its sheet and row. One that names an order is put at that order's row."""
    text = writable(text)
    sheet: Any = None
    row: Any = None
    if place := _PLACE.match(text):
        sheet, row, text = place[1].lower(), place[2] and int(place[2]), text[place.end() :]
    if row is None and (named := re.search(r"\(row (\d+)\)", text)):
        sheet, row = sheet or "orders", int(named[1])
    if problem is not None:
        text = text.removeprefix(f"{problem.name}: ")
        rows = dict(zip(map(str, problem.ids), problem.origin.sheet_rows, strict=False))
        if named_rows := [rows[name] for name in re.findall('"([^"]*)"', text) if name in rows]:
            sheet, row = "orders", named_rows[0]
    if text.startswith("--depot-at"):
        text = text.replace("--depot-at", "--depot-at:", 1)
    rules: list[str] = []
    text = _without_flags(_COLUMN_FLAG.sub(_as_a_menu, text), rules)
    return Message(level=level, text=text[:1].upper() + text[1:], sheet=sheet, row=row, rules=rules)


def _as_a_menu(flag: re.Match[str]) -> str:
    role, title = (flag[1] or "").replace("-", "_"), flag[2] or flag[3]
    if title and role in ("", "fleet", "depots"):
        role, _, title = title.partition("=")
    if (label := _ROLES.get(role.partition(":")[0])) is None:
        return "the menus above the columns"
    return f"“{label}” in the menu of " + (f'"{title}"' if title else "its column")


def _without_flags(text: str, rules: list[str]) -> str:
    """Name each flag's field. Advice that only a command line could follow is left out."""

    def as_a_field(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        if name in Rules.model_fields:
            rules.append(name)
            return f"“{Rules.model_fields[name].title}”"
        return f"“{_OTHER_NAMES[name]}”" if name in _OTHER_NAMES else _SHEETS.get(name, flag[0])

    text = re.sub(rf"(?:, |,? or (?:add )?){_FLAG}", "", re.sub(_FLAG, as_a_field, text))
    first, *others = re.split(r"(?<=\.) (?=[A-Z-])", text)
    return " ".join([first, *(one for one in others if not re.search(_FLAG, one))])
