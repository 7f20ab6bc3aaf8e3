"""A table of orders, with those of its fleet and its depots, as a problem."""

import re
from bisect import bisect_left
from dataclasses import replace
from typing import Any, NamedTuple

from ...errors import InputError, errors_about
from ...limits import LARGEST_NUMBER, MOST_MATRIX_NODES, MOST_RICH_ORDERS, MOST_VEHICLE_TYPES
from ...model.labels import text_of
from ...model.problems.classic import classic_problem
from ...model.problems.conversion import require_few_orders
from ...model.problems.origin import Origin
from ...model.problems.problem import Problem
from ...model.problems.profile import Profile
from ...model.problems.records import ALWAYS, Depot
from ..cells.json_text import EXACT_FLOATS
from ..cells.numbers import NumberReader
from ..cells.sheets import Row
from ..cells.titles import is_total
from ..options import Options
from ..overrides.applying import Records
from ..overrides.travel import require_few_nodes
from ..overrides.vehicles import GivenFleet
from ..roles import ADDRESS_ROLES, AXES, CONTACT_ROLES, GLOBE, HOME_ROLES, PLANE, WINDOW_ROLES
from .depot_table import read_depots
from .depots import OUTSIDE, Depots, OrderRows, find_depots
from .fleet import Fleet
from .order_fields import CONSTRAINT_ROLES, Amounts, order_records
from .outliers import check_places
from .places import Coordinates, read_places
from .shipments import ends_of_shipments, pickup_rows, share_amounts
from .table import Column, InputTable
from .time_fields import TimeReader
from .two_ends import unfold
from .vehicles import bases_of, read_vehicles


class Stated(NamedTuple):
    """What the tables say, before the options are applied."""

    problem: Problem
    vehicles: GivenFleet | None
    records: Records | None


def read_tables(
    table: InputTable,
    loads: dict[str, Column],
    fleet: Fleet | None,
    depot_table: InputTable | None,
    options: Options,
    name: str,
) -> Stated:
    """Read the cells of tables whose columns have their uses."""
    sheet, tables = table.sheet, [table, fleet.table if fleet else None, depot_table]
    for placed in (one for one in tables if one and one.placed):
        from .addresses import require_placed

        require_placed(placed)
    unfold(table)
    if options.rich or table.having(*CONSTRAINT_ROLES):
        require_few_orders(_count_orders(table, loads), sheet.source)

    numeric = [*loads.values(), *table.having(*GLOBE, *PLANE)]
    numbers = NumberReader(sheet, (cell for one in numeric for cell in one.cells), options.decimal)
    times = TimeReader.of(options, tables)
    rows, amounts = _read_rows(table, list(loads.values()), numbers)
    depots = find_depots(rows, options, *_outside_depots(rows, depot_table, fleet, options, times))
    rows, amounts, depot_rows = _with_depots(rows, amounts, depots)
    ids = _ids(rows, depot_rows)
    _check_amounts(rows, amounts, depot_rows)
    profile, demands = _geometry(rows, ids, depot_rows, options), next(iter(amounts.values()))
    with errors_about(sheet.source):
        problem = classic_problem(name, ids, demands, depot_rows, profile)
    columns = _other_columns(table, amounts, rows.places)
    problem, records = replace(problem, columns=columns, origin=_origin(table, amounts)), None

    if ends := ends_of_shipments(table):
        sheet.note("shipments", f"{len(ends) // 2} shipment(s) go from one place to another.")
    if collected := [at for at in pickup_rows(table) if at not in ends]:
        sheet.note("pickups", f"{len(collected)} row(s) are pickups, to bring to the depot.")
    has_hours = any(one.window != ALWAYS or one.service for one in depots.outside)
    has_rules = table.having(*CONSTRAINT_ROLES) or collected or has_hours
    if has_rules or len(depot_rows) > 1 or len(loads) != 1:
        places = order_records(table, ids, depot_rows, amounts, fleet, numbers, times)
        for at, depot in enumerate(depots.outside):
            places[at] = replace(depot, id=ids[at], location=None)
        records = Records(places, [load or "load" for load in loads] or ["load"])
    depot_ids = {at: ids[at] for at in depot_rows}
    vehicles = _vehicles(fleet, rows, depot_ids, options, times) if fleet else None
    if profile.is_on_globe and options.matrix is None and not options.osrm:
        sheet.note(
            "straight-lines",
            "distances are straight-line km. For roads, add --map, --osrm or --matrix.",
        )
    return Stated(problem, vehicles, records)


def refuse_far_too_many(table: InputTable, options: Options) -> None:
    """Refuse a table that is over a limit even if many of its rows are depots or totals.

    This comes before the columns are recognised, which takes seconds in so long a table.
    """
    if len(table.rows) > 2 * MOST_MATRIX_NODES:
        require_few_nodes(len(table.rows), options, table.sheet.source)
    if options.rich:
        require_few_orders(_count_orders(table, {}), table.sheet.source)


def _count_orders(table: InputTable, loads: dict[str, Column]) -> int:
    """The number of orders, as far as it can be told before the depots are known."""
    if (least := len(table.rows) - MOST_VEHICLE_TYPES) > MOST_RICH_ORDERS:
        return len(table.rows) - 1
    with_goods = (sum(cell not in ("", "0", 0) for cell in one.cells) for one in loads.values())
    return max([least, *with_goods])


def _read_rows(
    table: InputTable, loads: list[Column], numbers: NumberReader
) -> tuple[OrderRows, Amounts]:
    column = table.column_for("id")
    names = list(map(text_of, column.cells)) if column else [str(row.number) for row in table.rows]
    amounts: dict[Any, Any] = {
        one: numbers.read_loads(table.rows, one.index, one.text) for one in loads
    }
    amounts = amounts or {None: [0.0] * len(table.rows)}
    share_amounts(ends := ends_of_shipments(table), amounts)
    has_goods = [
        any(row) or at in ends for at, row in enumerate(zip(*amounts.values(), strict=True))
    ]
    if column is None and (shipments := table.column_for("shipment")):
        own = [text_of(cell) or name for cell, name in zip(shipments.cells, names, strict=True)]
        names = [ends[at].name if at in ends else name for at, name in enumerate(own)]
    return OrderRows(table, names, has_goods, read_places(table, names, numbers)), amounts


def _outside_depots(
    rows: OrderRows, table: InputTable | None, fleet: Fleet | None, options: Options,
    times: TimeReader,
) -> tuple[list[Depot], set[str]]:  # fmt: skip
    """The depots of their own table, and then the further places at which vehicles start or end.

    Also returns the names of the rows at which the fleet may start or end.
    """
    columns = fleet.table.having("depot", "end") if fleet and fleet.table else []
    depots, homes = list[Depot](), {name for column in columns for name in column.texts}
    if table is not None:
        depots, places = read_depots(table, options, times)
        if rows.places and (places is None or places.on_globe != rows.places.on_globe):
            raise InputError(
                f"{table.sheet.source} needs the same kind of coordinates as the orders."
            )
        if rows.places and places:
            depots = [
                replace(one, location=at) for one, at in zip(depots, places.points, strict=True)
            ]
    if not _has_like_places(rows, fleet):
        return depots, homes
    listed, taken = {one.location for one in depots}, {*rows.names, *(one.id for one in depots)}
    by_row = zip(
        rows.places.points if rows.places else (), rows.names, rows.has_goods, strict=False
    )
    idle = {point: name for point, name, has_goods in by_row if not has_goods}
    for name, point in bases_of(fleet, options):
        if point in idle:
            homes.add(idle[point])
        elif point not in listed:
            depots.append(
                Depot(f"{name} ({point[0]:g}, {point[1]:g})" if name in taken else name, point)
            )
    return depots, homes


def _has_like_places(rows: OrderRows, fleet: Fleet | None) -> bool:
    """Whether the fleet has no coordinates but those of the orders' kind."""
    if rows.places is None or fleet is None or fleet.table is None:
        return False
    others = PLANE if rows.places.on_globe else GLOBE
    return not fleet.table.having(*others, *(f"end_{axis}" for axis in others))


def _vehicles(
    fleet: Fleet, rows: OrderRows, depots: dict[int, Any], options: Options, times: TimeReader
) -> GivenFleet:
    """The fleet's vehicles, at the depots that have these rows and ids."""
    points = rows.places.points if rows.places and _has_like_places(rows, fleet) else []
    depot_at = {points[at]: name for at, name in reversed(depots.items()) if points}
    given = read_vehicles(fleet, options, times, depot_at)
    names = {name for one in given.vehicles for name in (one.start, one.end)} - {None}
    if list(depots.values()) != ["depot"] or len(names) != 1:
        return given
    # The fleet has its own name for a depot that the orders call just "depot".
    return given._replace(vehicles=[replace(one, start=None, end=None) for one in given.vehicles])


def _with_depots(
    rows: OrderRows, amounts: Amounts, depots: Depots
) -> tuple[OrderRows, Amounts, list[int]]:
    """The rows with each depot once. Depots from elsewhere come first, with the header's number."""
    table, outside, repeated = rows.table, depots.outside, set(depots.repeated)
    kept = [at for at in range(len(rows.names)) if at not in repeated]
    inside = (len(outside) + bisect_left(kept, at) for at in depots.rows)
    depot_rows = [*range(len(outside)), *inside]

    def arranged(values: list[Any], first: list[Any]) -> list[Any]:
        return first + [values[at] for at in kept]

    places = rows.places
    if places is not None:
        places = places._replace(points=arranged(places.points, [one.location for one in outside]))
        if depots.moved_to:
            places.points[depot_rows[-1]] = depots.moved_to
    table.rows = arranged(table.rows, [Row(table.header.number, [])] * len(outside))
    names = arranged(rows.names, [one.id for one in outside])
    has_goods = arranged(rows.has_goods, [False] * len(outside))
    amounts = {load: arranged(own, [0.0] * len(outside)) for load, own in amounts.items()}
    return OrderRows(table, names, has_goods, places), amounts, depot_rows


def _ids(rows: OrderRows, depots: list[int]) -> list[Any]:
    """The ids, as numbers if all are plain whole numbers and else as text: 007 stays 007."""
    table, sheet, seen = rows.table, rows.table.sheet, dict[str, Row]()
    if (column := table.column_for("id")) is None and not table.having("shipment"):
        sheet.note("no-ids", "no column is an id, so the rows' numbers serve as ids.")
    for at, (row, name) in enumerate(zip(table.rows, rows.names, strict=True)):
        if not name and at in depots:
            name = next(one for one in ("depot", f"depot {row.number}") if one not in rows.names)
        if not name:
            raise sheet.error(row, f"no id in column {column}.")
        if name in seen:
            first = f"row {seen[name].number}" if seen[name].cells else "the depots"
            raise sheet.error(row, f'the id "{name}" is repeated from {first}.')
        seen[name] = row
    if is_total(rows.names[-1]):
        complaint = f'"{rows.names[-1]}" looks like a sum, but is not that of the rows above.'
        raise sheet.error(table.rows[-1], f"{complaint} Remove or rename the row.")
    cells = zip(table.rows, column.cells, strict=True) if column else ()
    if lost := [row for row, cell in cells if isinstance(cell, float) and abs(cell) > EXACT_FLOATS]:
        sheet.warn(
            "long-id",
            "the id is stored as a number too long to keep its last digits. Store the ids as text.",
            lost[0],
        )
    is_number = [bool(re.fullmatch(r"0|[1-9][0-9]{0,14}", name)) for name in seen]
    are_numbers = all(
        one or not name or not row.cells
        for one, name, row in zip(is_number, rows.names, table.rows, strict=True)
    )
    return [
        int(name) if one and are_numbers else name
        for name, one in zip(seen, is_number, strict=True)
    ]


def _check_amounts(rows: OrderRows, amounts: Amounts, depots: list[int]) -> None:
    """Check the loads, and fill in the blanks that mean none."""
    table, sheet = rows.table, rows.table.sheet
    for at in (at for at in depots if rows.has_goods[at]):
        raise sheet.error(
            table.rows[at],
            f'"{rows.names[at]}" has a demand, which a depot cannot have. {OUTSIDE} '
            "If the row is the depot and no order, clear its demand.",
        )
    for own in amounts.values():
        for at in range(len(own)) if table.having("pickup") else depots:
            own[at] = own[at] or 0.0
        for row, name, value in zip(table.rows, rows.names, own, strict=True):
            if value is None:
                raise sheet.error(row, f'"{name}" has no demand. Fill it in, or remove the row.')
            if not 0 <= value <= LARGEST_NUMBER:
                fault = "negative" if value < 0 else f"outside 0 to {LARGEST_NUMBER:g}"
                raise sheet.error(row, f'"{name}" has the demand {value:g}, which is {fault}.')


def _geometry(rows: OrderRows, ids: list[Any], depots: list[int], options: Options) -> Profile:
    if (places := rows.places) is None:
        return Profile()
    labels = [
        f'"{name}" (row {row.number})'
        if row.cells
        else "the depot" + f' "{name}"' * (len(depots) > 1)
        for name, row in zip(ids, rows.table.rows, strict=True)
    ]
    check_places(
        places, rows.table.rows, labels, depots, rows.table.sheet, matter=options.matrix is None
    )
    return Profile(places.points, metric="great-circle" if places.on_globe else "euclidean")


def _origin(table: InputTable, amounts: Amounts) -> Origin:
    """What the drivers' sheets need to know of the table."""
    loads = list(filter(None, amounts))
    titles = {role: [one.text for one in table.showing(role)] for role in CONTACT_ROLES}
    titles["address"] = [title for role in ADDRESS_ROLES for title in titles[role]]
    restated = [*table.having(*AXES, *HOME_ROLES, *WINDOW_ROLES), *loads]
    return Origin(
        sheet_rows=[row.number for row in table.rows],
        has_ids=bool(table.having("id", "shipment")),
        load_titles=[one.text or one.unit or "" for one in loads],
        restated=[one.text for one in restated],
        contact_titles=titles,
    )


def _other_columns(
    table: InputTable, amounts: Amounts, places: Coordinates | None
) -> dict[str, Any]:
    parsed: dict[Any, Any] = dict(amounts)
    for axis, kind in enumerate((*GLOBE, *PLANE)):
        if places and (column := table.column_for(kind)):
            parsed[column] = [point[axis % 2] for point in places.points]
    others: dict[str, Any] = {}
    width = max(len(row.cells) for row in table.rows)
    for column in sorted(table.columns, key=lambda one: one.index)[:width]:
        cells, title = parsed.get(column) or column.cells, column.text
        is_shown = column in (
            table.column_for("id"),
            table.column_for("shipment"),
            next(iter(amounts)),
        )
        if not is_shown and column not in table.derived and (title or column.sample):
            is_free = title and title not in others
            others[title if is_free else f"{title or 'column'}_{column.index + 1}"] = cells
    return others
