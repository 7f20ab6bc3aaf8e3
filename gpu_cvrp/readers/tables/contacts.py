"""The columns that tell a driver whom to find, where, and what to mind. They change no route."""

import re

from ...model.labels import text_of
from ..cells.words import simplify
from ..roles import ADDED_TITLES, ADDRESS_ROLES, CONTACT_ROLES, Role
from .loads import is_numeric
from .table import ORDERS, Column, InputTable

_PHONE_NUMBER = re.compile(r"(?:\d\D{0,3}){5}")
_HOUSE_NUMBER = re.compile(r"\d{1,4}(?:\W{0,3}\w{1,3}){0,2}")
BARE_NUMBERS = ("no", "nr", "nro", "number", "num", "nummer", "numero")
NOT_THE_CUSTOMERS = ("vehicle", "driver", "depot", "route")


def _role_of(column: Column) -> str | None:
    title = column.title
    if column.text.removeprefix("pickup ") in ADDED_TITLES:
        return None
    if title.has(*NOT_THE_CUSTOMERS) and not title.has("remark") and column.table.subject is ORDERS:
        return None
    if title.has("phone"):
        return "phone" if column.mostly(lambda cell: _PHONE_NUMBER.search(text_of(cell))) else None
    if title.has("remark"):
        return "instruction"
    if column.mostly(lambda cell: "@" in text_of(cell)):
        return None
    if part := _part_of_an_address(column):
        return part
    return "name" if title.has("name") and not (title.has("key") or is_numeric(column)) else None


def _part_of_an_address(column: Column) -> str | None:
    title, columns = column.title, column.table.columns
    if any(map(title.has, ("lat", "lon", "coordinates"))) or "billing" in title.words:
        return None
    if column.mostly(lambda cell: _HOUSE_NUMBER.fullmatch(text_of(cell))) and not title.has(
        "postcode"
    ):
        beside = columns[max(column.index - 1, 0) : column.index + 2]
        lacks_one = any(
            one.title.has("street", "address")
            and one.mostly(lambda cell: not re.search(r"\d", text_of(cell)))
            for one in beside
        )  # fmt: skip
        is_titled = title.has("house", "street") or (
            lacks_one and simplify(column.text) in BARE_NUMBERS
        )
        return "house_number" if is_titled else None
    is_whole = title.has("street") or title.is_only("address") > title.has("postcode", "town")
    if (
        not is_whole
        and title.has("postcode", "town")
        and not (title.has("postcode") and title.has("town"))
    ):
        is_text = title.has("postcode") and column.mostly(lambda cell: len(text_of(cell)) > 10)
        return "address" if is_text else "postcode" if title.has("postcode") else "town"
    return "address" if title.has("address", "street", "postcode") else None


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
    titles = {
        role: [column.text for column in table.titled if column.contact == role]
        for role in CONTACT_ROLES
    }
    return titles | {"address": [title for role in ADDRESS_ROLES for title in titles[role]]}
