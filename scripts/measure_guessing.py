"""How well the roles of columns are guessed, on the headers of real sheets in scripts/headers."""

import hashlib
import logging
import random
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import click
from suites import print_header, print_row

from gpu_cvrp import InputError
from gpu_cvrp.readers.cells.sheets import Row, Sheet
from gpu_cvrp.readers.options import Options
from gpu_cvrp.readers.roles import ADDRESS_ROLES
from gpu_cvrp.readers.spreadsheets import Spreadsheets
from gpu_cvrp.readers.tables.table import Column

HEADERS = Path(__file__).parent / "headers"
ROWS = 6
KINDS: dict[str, Callable[[random.Random, int], Any]] = {
    "serial": lambda draw, row: row + 1,
    "code": lambda draw, row: f"K{draw.randrange(10, 99)}-{row}",
    "name": lambda draw, row: f"{draw.choice(('Alder', 'Birch', 'Cedar'))} {'ABCDEF'[row]}",
    "text": lambda draw, row: draw.choice(("Ring twice at the side door", "Keep it upright")),
    "address": lambda draw, row: f"{row + 3} {draw.choice(('Mill Lane', 'Dock Road'))}",
    "town": lambda draw, row: draw.choice(("Ashby", "Brackley")),
    "postcode": lambda draw, row: draw.randrange(30301, 30304),
    "phone": lambda draw, row: f"0{draw.randrange(10**8, 10**9)}",
    "email": lambda draw, row: f"buyer{row}@example.org",
    "small": lambda draw, row: draw.randrange(2, 20),
    "medium": lambda draw, row: draw.randrange(25, 90),
    "large": lambda draw, row: draw.randrange(300, 900, 10),
    "decimal": lambda draw, row: round(draw.uniform(1, 9), 2),
    "lat": lambda draw, row: round(draw.uniform(45.1, 45.3), 5),
    "lon": lambda draw, row: round(draw.uniform(9.1, 9.3), 5),
    "coordinates": lambda draw, row: f"{KINDS['lat'](draw, row)}, {KINDS['lon'](draw, row)}",
    "morning": lambda draw, row: f"{draw.randrange(7, 11):02}:{draw.choice(('00', '30'))}",
    "evening": lambda draw, row: f"{draw.randrange(14, 19)}:00",
    "window": lambda draw, row: f"{KINDS['morning'](draw, row)}-{KINDS['evening'](draw, row)}",
}
USUAL_CELLS = {
    "code": "id name",
    "name": "driver",
    "small": "load pickup service count max_stops",
    "medium": "x y speed fixed_cost cost_per_hour",
    "large": "capacity max_distance max_duration",
    "decimal": "cost_per_km",
    "morning": "window_start shift_start",
    "evening": "window_end shift_end",
    "Van,Lorry": "type",
    "North,South": "depot end",
    "1,2,3": "priority",
}
"""The cells for the roles that are not themselves a kind of cells."""
CHANGE_NO_ROUTE = {"-", "id", "name", "type"}


class Labelled(NamedTuple):
    title: str
    labels: list[str]
    cells: list[str]


class Sample(NamedTuple):
    subject: str
    source: str
    columns: list[Labelled]

    @property
    def is_held_out(self) -> bool:
        return hashlib.sha256(self.source.split()[0].encode()).digest()[0] % 3 == 0


def _labelled(text: str, draw: random.Random) -> Labelled:
    title, _, rest = text.partition(" = ")
    label, _, cells = rest.partition(" ~ ")
    first = label.split("/")[0]
    cells = cells or next((k for k, roles in USUAL_CELLS.items() if first in roles.split()), first)
    listed = cells.removesuffix(",").split(",")
    made = [
        KINDS[cells](draw, k) if "," not in cells else listed[k % len(listed)] for k in range(ROWS)
    ]
    return Labelled(title, label.split("/"), list(map(str, made)))


def samples() -> Iterator[Sample]:
    for path in sorted(HEADERS.glob("*.txt")):
        for block in path.read_text("utf-8").strip().split("\n\n"):
            source, line = block.split("\n")
            draw = random.Random(source)
            yield Sample(path.stem, source, [_labelled(one, draw) for one in line.split(" ¦ ")])


def _sheet_of(name: str, rows: list[list[str]]) -> Sheet:
    return Sheet(name, [Row(number, cells) for number, cells in enumerate(rows, 1)])


def guessed(sample: Sample) -> list[Column]:
    """The sample's columns as guessed, with no flag for any of them."""
    rows = [
        list(row) for row in zip(*([one.title, *one.cells] for one in sample.columns), strict=True)
    ]
    sheet, keywords = _sheet_of(sample.subject, rows), dict[str, Any](allow_unserved=True)
    orders = [sheet] if sample.subject == "orders" else []
    if not orders:
        keywords[sample.subject] = sheet
    elif any("load" in one.labels for one in sample.columns):
        keywords["capacity"] = 1000
    sheets = Spreadsheets(orders, Options.of(keywords))
    sheets.map_columns(is_lenient=True)
    return sheets.tables[sample.subject].own


def _is_mentioned(column: Column) -> bool:
    return any(
        column.text == one.column or str(column) in one.message for one in column.table.findings
    )


def _role_of(column: Column, labels: list[str]) -> str:
    if column.shown in ADDRESS_ROLES and not {"-", column.shown}.isdisjoint(labels):
        return column.shown if column.shown in labels else "-"
    return {"demand": "load", "note": "-"}.get(column.kind, column.kind)


def is_right(column: Column, labels: list[str], has_another_id: bool) -> bool:
    """With one capacity only one load counts, and of several ids or names any may be chosen."""
    role, has_a_load = _role_of(column, labels), bool(column.table.having("demand"))
    if (
        role == "-"
        and _is_mentioned(column)
        and ("!" in labels or ("load" in labels and has_a_load))
    ):
        return True
    if role == "-" and labels[0] == "id" and column.table.having("id"):
        return has_another_id
    is_a_name = column.table.subject.name == "fleet" and {role, labels[0]} <= {"name", "type"}
    return not column.is_doubtful and (role in labels or is_a_name)


def judged(sample: Sample) -> tuple[Counter[str], list[str]]:
    """The sample's counts, and what is wrong with it."""
    try:
        pairs = list(zip(guessed(sample), sample.columns, strict=True))
    except InputError as error:
        return Counter(sheets=1, columns=len(sample.columns)), [str(error)]
    has_an_id = any(column.kind == "id" and "id" in own.labels for column, own in pairs)
    wrong = [(one, own.labels) for one, own in pairs if not is_right(one, own.labels, has_an_id)]
    doubts = pairs[0][0].table.doubts
    silent = [
        column
        for column, labels in wrong
        if not (doubts or _is_mentioned(column))
        and not {_role_of(column, labels), labels[0]} <= CHANGE_NO_ROUTE
    ]
    counts = Counter(sheets=1, columns=len(pairs), right_columns=len(pairs) - len(wrong))
    counts.update(right_sheets=not (wrong or doubts), silent=bool(silent))
    faults = [
        f"{one} is {'in doubt' if one.is_doubtful else _role_of(one, labels)}, "
        f"not {'/'.join(labels)}{', in silence' * (one in silent)}"
        for one, labels in wrong
    ]
    return counts, faults or [f"refused: {one.message}" for one in doubts]


@click.command(help=__doc__)
@click.option(
    "--failures", type=click.Choice(["tuning", "held-out"]), help="List this part's faults."
)
def main(failures: str | None) -> None:
    logging.disable(logging.WARNING)
    totals = {"tuning": Counter[str](), "held-out": Counter[str]()}
    for sample in samples():
        counts, faults = judged(sample)
        totals[part := "held-out" if sample.is_held_out else "tuning"].update(counts)
        if faults and part == failures:
            print(f"{sample.subject}, {sample.source}: {'; '.join(faults)}")
    print_header("Part", "Sheets", "Columns right (%)", "Sheets right (%)", "Wrong in silence")
    for part, own in totals.items():
        shares = (
            round(100 * own[f"right_{what}"] / own[what], 1) for what in ("columns", "sheets")
        )
        print_row(part, own["sheets"], *shares, own["silent"])


if __name__ == "__main__":
    main()
