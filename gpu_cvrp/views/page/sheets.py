"""The drivers' sheets and the list of unserved orders. They print without any script."""

from collections.abc import Iterable, Sequence
from typing import Any

from ...model.amounts import plain
from ...model.remarks import figure
from ...model.rounds import NAVIGATION, Load, Round, own_columns
from ...model.solution import Solution
from ..colours import colour_of
from .markup import Html, joined, tag

DOT = " \N{MIDDLE DOT} "


def load_in_words(load: Load) -> str:
    room = f" of {figure(load.room)}" if load.room < 1e18 else ""
    return f"{load.name}: {figure(load.most)}{room}"


def driver_sheet(number: int, one: Round, name: str, points: Any) -> Html:
    rows = (_row(halt.cells, points, halt.row, "depot" * halt.is_depot) for halt in one.halts)
    facts = DOT.join([name, *one.facts, *map(load_in_words, one.loads)])
    return _sheet(
        f"driver-{number + 1}",
        colour_of(number),
        one.title,
        facts,
        _table(one.header, rows, points),
    )


def unserved_sheet(solution: Solution, points: Any) -> Html:
    instance, columns = solution.instance, own_columns(solution.instance)
    rows = (
        _row(
            [
                instance.ids[row],
                reason,
                plain(instance.demands[row]),
                *(cells[row] for cells in columns.values()),
            ],
            points,
            row,
        )
        for row, reason in zip(solution._score.unserved, solution.reasons, strict=True)
    )
    table = _table(["id", "reason", "demand", *columns], rows, points)
    return _sheet("unserved", "#555", "Unserved orders", instance.name, table)


def _sheet(name: str, colour: str, title: str, facts: str, table: Html) -> Html:
    buttons = tag("a", "\N{LEFTWARDS ARROW} Map", href="#"), tag("button", "Print", class_="print")
    return tag(
        "section", tag("nav", *buttons), tag("h2", title), tag("p", facts), table,
        id=name, class_="sheet", style=f"--colour:{colour}",
    )  # fmt: skip


def _table(header: Sequence[str], rows: Iterable[Html], points: Any) -> Html:
    titles = [*header, *["navigate"] * (points is not None)]
    head = tag("thead", tag("tr", joined(tag("th", title) for title in titles)))
    return tag("table", head, tag("tbody", joined(rows)))


def _row(cells: Sequence[Any], points: Any, row: int, kind: str = "") -> Html:
    if points is not None:
        place, address = "{:.5f}, {:.5f}".format(*points[row]), NAVIGATION.format(*points[row])
        cells = [*cells, tag("a", place, href=address, target="_blank", rel="noreferrer")]
    return tag("tr", joined(tag("td", cell) for cell in cells), class_=kind or None)
