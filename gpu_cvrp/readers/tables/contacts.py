"""The columns that tell a driver whom to find, where, and what to mind. They change no route."""

import re

from ...model.labels import text_of
from ..roles import CONTACT_ROLES, Role
from .loads import is_numeric
from .table import Column, InputTable

_PHONE_NUMBER = re.compile(r"(?:\d\D{0,3}){5}")
NOT_THE_CUSTOMERS = ("vehicle", "driver", "depot", "route")


def _role_of(column: Column) -> str | None:
    title = column.title
    if title.has(*NOT_THE_CUSTOMERS) and not title.has("remark"):
        return None
    if title.has("phone"):
        return "phone" if column.mostly(lambda cell: _PHONE_NUMBER.search(text_of(cell))) else None
    if title.has("remark"):
        return "instruction"
    if column.mostly(lambda cell: "@" in text_of(cell)):
        return None
    if title.has("address") or "house" in title.words:
        return "address"
    return "name" if title.has("name") and not (title.has("key") or is_numeric(column)) else None


def find_contacts(table: InputTable) -> None:
    """Find each role that the user has given to no column. A column that was ignored gets none."""
    given = {column.contact for column in table.columns}
    for column in table.titled:
        if column.role in (None, Role("note")) and column.sample and column.contact is None:
            role = _role_of(column)
            is_ignored = column.is_flagged and role != "instruction"
            column.contact = None if role in given or is_ignored else role
    # Beside "Customer", a column such as "Customer group" or "Contact name" is not the name.
    names = [one for one in table.titled if one.contact == "name" and "name" not in given]
    if any(one.title.is_only("name") for one in names):
        for column in names:
            column.contact = "name" if column.title.is_only("name") else None


def contact_titles(table: InputTable) -> dict[str, list[str]]:
    return {
        role: [column.text for column in table.titled if column.contact == role]
        for role in CONTACT_ROLES
    }
