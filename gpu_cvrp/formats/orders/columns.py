"""Giving the columns of a table of orders their roles, by their titles and by their values."""

import logging
import re
from dataclasses import dataclass, replace

from ...model.labels import text_of
from ..numbers import readings_of, without_unit
from ..options import TIME_ROLES, Options
from ..rich.constraints import Constraint, Context, find_constraints, is_pickup
from ..rich.fleet import Fleet
from ..sheets import Row, Sheet
from ..titles import columns_for_load, load_unit_of, simplify
from .axes import find_axes, find_home
from .body import body_of, without_totals
from .candidates import MEANINGS, Candidates
from .vocabulary import NAMES, means, mentions, rank_as_id, rank_as_load

log = logging.getLogger(__name__)

NOT_READ = r"(vehicle)?capacity|vehicles"
MAY_REPEAT = r"(customer|client|cust|location|site)(id|no|number|name)?|name|label"
"""Titles that name a place, which may have several orders."""
SEVERAL_LOADS = " For several loads, give each its --capacity NAME=AMOUNT."


@dataclass
class Columns:
    header: Row
    rows: list[Row]
    titles: list[str]
    of: dict[str, int]  # by role
    loads: dict[str, int]  # by name, the demand first; none if vehicles carry nothing
    constraints: list[Constraint]
    home: tuple[int, int] | None  # the depot's latitude and longitude, repeated in every row


def recognise(
    sheet: Sheet, header: Row, options: Options, fleet: Fleet | None, is_frame: bool
) -> Columns:
    table = Candidates(sheet, *body_of(sheet, header), options)
    is_plain = bool(table.whole("demand")) and (
        options.matrix is not None or bool(table.whole("x") or table.whole("lat"))
    )
    axes = find_axes(table, options.matrix is not None)
    table.take(axes.values())
    home = find_home(table) if "lat" in axes or "coordinates" in axes else None
    table.take(home or ())
    loads = _find_loads(table, options, fleet)
    table.take(loads.values())
    table.rows = without_totals(sheet, table.rows, loads.values(), axes.values())
    # A program may rely on the row numbers of a DataFrame whose other titles need no guess.
    of = axes | _find_id(table, loads, may_guess=not (is_frame and is_plain)) | _find_marker(table)
    table.take(of.values())

    taken = [f'{MEANINGS.get(role, role)} "{table.titles[at]}"' for role, at in of.items()]
    taken += [f'load "{table.titles[at]}"' for at in loads.values()]
    log.info(f"{sheet.source}: the columns are {', '.join(taken)}.")
    timed = {table.flagged[role]: role for role in TIME_ROLES if role in table.flagged}
    skills = {simplify(skill) for skill in fleet.skills} if fleet else None
    constraints = find_constraints(
        replace(sheet, rows=table.rows), table.header,
        dict(sorted((table.free | {at: table.titles[at] for at in timed}).items())),
        Context(timed, skills, bool(options.rich.get("allow_unserved"))),
    )  # fmt: skip
    table.take(one.column for one in constraints)
    _warn_of_unread(table, loads)
    return Columns(table.header, table.rows, table.titles, of, loads, constraints, home)


def _is_numeric(table: Candidates, column: int) -> bool:
    return table.mostly(column, lambda cell: readings_of(without_unit(cell)[0]))


def _find_loads(table: Candidates, options: Options, fleet: Fleet | None) -> dict[str, int]:
    capacity = options.problem.get("capacity")
    names = list(capacity) if isinstance(capacity, dict) else fleet.loads if fleet else []
    if len(names) == 1 and not capacity and not columns_for_load(names[0], table.visible):
        names = [""]  # a fleet's only capacity, such as "Capacity (kg)", is for the demand
    loads = {name: _load_column(table, name) for name in names if name}
    if loads and "" not in names:
        if "demand" in table.flagged:
            raise table.error("--demand-column is for a capacity that names no column.")
        return loads
    table.take(loads.values())
    whole = table.whole("demand")
    found = [column for column in whole if _is_numeric(table, column) or "demand" in table.flagged]
    found = found or table.best(rank_as_load, lambda column: _is_numeric(table, column)) or whole
    if found:
        demand = table.only("demand", found, SEVERAL_LOADS)
        return {name: loads.get(name, demand) for name in names or [""]}
    if capacity or names or not options.rich:
        numeric = table.listing(column for column in table.free if _is_numeric(table, column))
        raise table.missing("demand", "demand column", numeric and f" Numbers are in {numeric}.")
    return {}


def _load_column(table: Candidates, name: str) -> int:
    """Columns of pickups have the load's name too."""
    titles = [title if title == name or not is_pickup(title) else "" for title in table.visible]
    found = columns_for_load(name, titles)
    if len(found := [column for column in found if _is_numeric(table, column)] or found) != 1:
        raise table.error(
            f'the vehicles have a capacity for "{name}", which needs one column among '
            f"{table.listing(found or table.free)}. Give the capacity that column's title. "
            "A fleet's column that is no capacity needs --ignore-column."
        )
    units = load_unit_of(name), load_unit_of(titles[found[0]])
    if all(units) and units[0] != units[1]:
        raise table.error(f'"{titles[found[0]]}" and its capacity, in {units[0]}, need one unit.')
    return found[0]


def _find_id(table: Candidates, loads: dict[str, int], may_guess: bool) -> dict[str, int]:
    may_close = not any(any(readings_of(table.rows[-1].cell(k)).values()) for k in loads.values())

    def is_distinct(column: int) -> bool:
        """A depot may also close the list, or have no id."""
        cells = [text_of(row.cell(column)) for row in table.rows]
        cells = cells[:-1] if may_close and len(cells) > 2 and cells[0] == cells[-1] else cells
        return len(set(cells)) == len(cells)

    def is_filled(column: int) -> bool:
        return is_distinct(column) and all(row.cell(column) != "" for row in table.rows[1:-1])

    whole = table.whole("id")
    found = [column for column in whole if is_distinct(column) or "id" in table.flagged]
    if not found and (may_guess or whole):
        found = [column for column in table.free if _is_an_id_by_name(table, column)]
        found = list(filter(is_filled, found)) or table.best(rank_as_id, is_filled)
    found = found or [k for k in whole if not re.fullmatch(MAY_REPEAT, simplify(table.titles[k]))]
    by_order = [column for column in found if mentions(table.titles[column], "order")]
    return {"id": (by_order or found)[0]} if found else {}


def _is_an_id_by_name(table: Candidates, column: int) -> bool:
    return simplify(table.titles[column]) in " ".join(NAMES["id"][1:3]).split()


def _find_marker(table: Candidates) -> dict[str, int]:
    found = table.whole("marker") or [
        column
        for column, title in table.free.items()
        if mentions(title, "type") and any(means(cell, "depot") for cell in table.sample(column))
    ]
    return {"marker": found[0]} if found else {}


def _warn_of_unread(table: Candidates, loads: dict[str, int]) -> None:
    """A column that would change the problem must not pass in silence."""
    for column, title in table.free.items():
        if all(row.cell(column) in ("", "0", 0) for row in table.rows):
            continue
        about = f'{table.sheet.source}: column "{title}" does not affect the routes'
        is_titled = simplify(title) in " ".join(NAMES["demand"]).split()
        if re.fullmatch(NOT_READ, simplify(title)):
            log.warning(f"{about}. --capacity, --vehicles and --fleet do.")
        elif (is_titled or rank_as_load(title) in (0, 1)) and _is_numeric(table, column):
            log.warning(
                f"{about}: the load is {table.listing(loads.values(), ' and ')}. "
                f"--demand-column chooses another.{SEVERAL_LOADS}"
            )
