"""A driver's sheet in a workbook, laid out to print upright at about its full size."""

import textwrap
from collections.abc import Iterator
from typing import Any

from ..model.reports.route_sheets import Door, RouteSheet
from .cells import text_cell

WIDTHS = {
    "Done": 5, "Stop": 5, "Customer": 40, "Time": 11, "Goods": 16, "Note": 19, "Phone": 17,
    "Map": 5,
}  # fmt: skip
"""Each column has so many characters. Together they fit the width of A4 or letter paper."""
FONT_POINTS, LINE_POINTS, MARGIN_INCHES = 9, 12, 0.4
HEADING_ROWS = 3
BOX = "\N{BALLOT BOX}"


def add_styles(workbook: Any) -> None:
    from openpyxl.styles import Alignment, Border, Font, NamedStyle, Side

    wrapped, line = Alignment(vertical="top", wrap_text=True), Border(top=Side("thin", "999999"))
    fonts = {
        "door": Font("Calibri", FONT_POINTS), "door's title": Font("Calibri", FONT_POINTS, True),
        "door's link": Font("Calibri", FONT_POINTS, color="0B5CAD"),
    }  # fmt: skip
    for name, font in fonts.items():
        workbook.add_named_style(NamedStyle(name, font, border=line, alignment=wrapped))
    workbook.add_named_style(NamedStyle("order", fonts["door"], alignment=wrapped))


def add_driver(workbook: Any, route: RouteSheet) -> None:
    sheet = workbook.create_sheet(f"Route {route.number}")
    _lay_out(sheet)
    sheet.append([text_cell(sheet, route.title, "Headline 4")])
    sheet.append([text_cell(sheet, ", ".join(route.facts), "order")])
    sheet.append([text_cell(sheet, title, "door's title") for title in WIDTHS])
    rows = (row for door in route.doors for row in _rows(door))
    for number, (texts, style, links) in enumerate(rows, HEADING_ROWS + 1):
        cells = [text_cell(sheet, text, style) for text in texts]
        for cell, link in zip(cells[-2:], links, strict=True):
            if link:
                cell.hyperlink, cell.style = link, "door's link"
        lines = max(map(_lines, texts, WIDTHS.values()))
        sheet.row_dimensions[number].height = LINE_POINTS * lines + 2
        sheet.append(cells)
    sheet.close()  # each holds a file open until then


def _lay_out(sheet: Any) -> None:
    from openpyxl.worksheet.page import PageMargins

    for letter, width in zip("ABCDEFGH", WIDTHS.values(), strict=True):
        sheet.column_dimensions[letter].width = width * FONT_POINTS / 11 + 0.7
    sheet.merged_cells.add("A2:H2")
    sheet.row_dimensions[2].height = 2 * LINE_POINTS + 2
    sheet.freeze_panes, sheet.print_title_rows = f"A{HEADING_ROWS + 1}", f"1:{HEADING_ROWS}"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.page_setup.orientation = "portrait"
    sheet.page_margins = PageMargins(*[MARGIN_INCHES] * 4)


def _rows(door: Door) -> Iterator[tuple[list[str], str, tuple[str | None, str | None]]]:
    """The texts, the style and the two links of a door's row, and of each of several orders."""
    goods, note = door.goods, ""
    if len(door.orders) == 1:
        (order,) = door.orders
        goods, note = _stacked(order.goods, order.id * (order.id != door.name)), order.note
    texts = [
        BOX * bool(door.orders), door.label, _stacked(door.name, door.address),
        _stacked(door.time, door.window), goods, note, door.phone, "map" * bool(door.navigation),
    ]  # fmt: skip
    yield texts, "door", (door.call, door.navigation)
    for order in door.orders if len(door.orders) > 1 else ():
        texts = ["", "", f"{BOX} {order.id}", "", order.goods, order.note, "", ""]
        yield texts, "order", (None, None)


def _stacked(*texts: str) -> str:
    return "\n".join(filter(None, texts))


def _lines(text: str, width: int) -> int:
    return sum(
        len(textwrap.wrap(line, width)) if len(line) > width else 1 for line in text.split("\n")
    )
