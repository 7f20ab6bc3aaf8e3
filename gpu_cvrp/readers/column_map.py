"""The column map: for each column its role, its unit and how its cells are spelled, as TOML."""

import json
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any

from ..disk.text import decode, read_bytes
from ..errors import InputError, errors_about, nearest_name
from .roles import CONTACT_ROLES, SUBJECTS, Role, Subject, role_of, units_for

VERSION = 1
CHOICES = {
    "shown": tuple(CONTACT_ROLES),
    "axes": ("lat,lon", "lon,lat", "x,y"),
    "end": ("pickup", "delivery", "both"),
}
ROLES_WITH = {
    "axes": ("coordinates", "pickup_coordinates"),
    "words": ("type", "status"),
    "lenient": ("skills", "shipment"),
    "items": ("id",),
    "per_order": ("demand", "load", "pickup"),
}
"""These keys are only for columns with these roles."""


@dataclass(eq=False, kw_only=True)
class Use:
    """All that reading needs to know of a column. The fields are the keys of its entry."""

    role: Role | None = None
    shown: str | None = None  # its role on a driver's sheet, and in an address
    unit: str | None = None
    axes: str | None = None  # the order of two coordinates in one cell
    end: str | None = None  # of a shipment in one row, to which the column belongs
    words: tuple[str, ...] = ()  # the types that mean a pickup, or the statuses that are left out
    lenient: bool = False  # whether cells that name no skill, or pair no rows, are passed over
    items: bool = False  # whether the rows with one id are the items of one order
    per_order: bool = False  # whether each of those rows repeats the whole order's amount

    def entry(self) -> dict[str, Any]:
        kind, name = self.role or Role("note")
        if kind == "note":
            kind = self.shown or "unused"
        stated = {one.name: getattr(self, one.name) for one in fields(Use)}
        stated = {"role": kind, "name": name} | {k: v for k, v in stated.items() if k != "role"}
        stated |= {"shown": self.shown != kind and self.shown, "words": list(self.words)}
        return {key: value for key, value in stated.items() if value}


Uses = Mapping[str, Use]
"""The uses of one table's columns, by their titles."""


def column_map_of(given: Any) -> dict[str, Uses]:
    """The uses by table, from a column file or from a mapping of the same shape."""
    if not isinstance(given, str | PathLike):
        return _tables_in(given)
    text = decode(read_bytes(Path(given)), str(given))
    with errors_about(str(given)):
        return _tables_in(parsed(text))


def parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise InputError(f"the column file is not valid TOML: {error}.") from None


def _tables_in(document: Any) -> dict[str, Uses]:
    if not isinstance(document, Mapping) or not document:
        raise InputError(
            "a column file has the tables orders, fleet and depots, and this has none."
        )
    if (version := document.get("format_version", VERSION)) != VERSION:
        is_later = isinstance(version, int) and version > VERSION
        raise InputError(
            "the column file is of a later version. Upgrade gpu-cvrp."
            if is_later
            else f"the format_version of a column file is the number {VERSION}."
        )
    tables: dict[str, Uses] = {}
    for name, entries in document.items():
        if name in SUBJECTS and isinstance(entries, Mapping):
            tables[name] = {str(k): _use_of(k, one, SUBJECTS[name]) for k, one in entries.items()}
        elif name != "format_version":
            raise InputError(f'"{name}" is not one of the tables {", ".join(SUBJECTS)}.')
    return tables


def _use_of(title: str, entry: Any, subject: Subject) -> Use:
    where = f'the entry "{title}" of [{subject.name}]'
    if not isinstance(entry, Mapping) or not isinstance(entry.get("role"), str):
        raise InputError(f'{where} needs a role, as in {{ role = "unused" }}.')
    stated = dict(entry)
    text, name = stated.pop("role"), stated.pop("name", "")
    role = role_of(f"{text}:{name}" if name else text, subject.roles, where)
    use = Use(role=role)
    if subject.has_addresses and role.kind in CONTACT_ROLES:
        use = Use(role=Role("note"), shown=role.kind)
    for key, value in stated.items():
        setattr(use, key, _value_of(key, value, role.kind, where))
    return use


def _value_of(key: str, value: Any, kind: str, where: str) -> Any:
    if key not in (keys := [one.name for one in fields(Use)]):
        raise InputError(f'{where} has the unknown key "{key}".{nearest_name(str(key), keys)}')
    choices = units_for(kind) if key == "unit" else CHOICES.get(key)
    if choices == () or kind not in ROLES_WITH.get(key, [kind]):
        raise InputError(f'{where} has the role {kind}, which takes no "{key}".')
    wanted = {"words": list, "unit": str}.get(key, str if choices else bool)
    if not isinstance(value, wanted) or (choices and value not in choices):
        examples = {list: "a list of texts", str: "a text", bool: "true or false"}
        expected = f"one of {', '.join(map(_toml, choices))}" if choices else examples[wanted]
        raise InputError(f'in {where}, "{key}" must be {expected}.')
    return tuple(map(str, value)) if isinstance(value, list) else value


def _toml(value: Any) -> str:
    """JSON's texts, lists and truth values are TOML's too, but for one control character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def text_of_map(
    tables: Mapping[str, Mapping[str, Any]], comments: Mapping[tuple[str, str], Sequence[str]]
) -> str:
    """The column file for these entries. The comments are by table and title."""
    lines = ["# Correct what was guessed wrongly, and pass this file to --column-file."]
    lines.append(f"format_version = {VERSION}")
    for name, entries in tables.items():
        lines += ["", f"[{name}]"]
        for title, entry in entries.items():
            keys = ", ".join(f"{key} = {_toml(value)}" for key, value in entry.items())
            remarks = comments.get((name, title), ())
            lines += ["", *("# " + "".join(filter(str.isprintable, one)) for one in remarks)]
            lines.append(f"{_toml(title)} = {{ {keys} }}")
    return "\n".join(lines) + "\n"
