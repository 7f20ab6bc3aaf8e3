"""Diagnostics for someone who has a page with menus and fields, and no command line."""

import re

from ...diagnostics import UNUSED, Correction, Diagnostic
from ...model.labels import writable
from ...readers.roles import SUBJECTS
from .day import Rules
from .schemas import Message

NOT_USED = "not used"
_FLAG = r"(?<![\w\"-])--([a-z][a-z-]+)(?: [A-Z][A-Z,=]+\b| [^=.]+=TITLE)?"
_IN_THE_PAGE = {
    "break": "“Breaks”",
    "now": "“Plan again from”",
    "time_limit": "“Search for”",
    "fleet": "a sheet of the fleet",
    "depots": "a sheet of depots",
}


def message_of(diagnostic: Diagnostic) -> Message:
    """The record's place and corrections as they are, and the name of a field for each flag."""
    rules: list[str] = []

    def as_a_field(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        if name in Rules.model_fields:
            rules.append(name)
            return f"“{Rules.model_fields[name].title}”"
        is_a_menu = name.endswith("column")
        return "the menus above the columns" if is_a_menu else _IN_THE_PAGE.get(name, flag[0])

    # Advice that only a command line could follow is left out.
    text = re.sub(
        rf"(?:, |,? or (?:add )?){_FLAG}", "", re.sub(_FLAG, as_a_field, diagnostic.message)
    )
    first, *others = re.split(r"(?<=\.)\s(?=[A-Z-])", text)
    text = " ".join([first, *(one for one in others if not re.search(_FLAG, one))])
    text = " ".join([text[:1].upper() + text[1:], *diagnostic.advice(_as_menus)])
    return Message.model_validate(
        {"level": diagnostic.level, "sheet": diagnostic.sheet, "row": diagnostic.row}
        | {"text": writable(text), "rules": rules}
    )


def _as_menus(correction: Correction) -> str:
    labels = (
        (NOT_USED if role == UNUSED else SUBJECTS[sheet].roles[role.partition(":")[0]], column)
        for sheet, column, role, _ in correction
    )
    return " and ".join(f'“{label}” for "{column}"' for label, column in labels)
