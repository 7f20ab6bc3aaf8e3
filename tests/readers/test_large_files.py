import datetime
import re
import tracemalloc
import zipfile
from unittest.mock import patch

import openpyxl
import pytest
from helpers import ROOT, cli

from gpu_cvrp import InputError, read
from gpu_cvrp.readers.cells import sheets
from gpu_cvrp.readers.plans import workbooks
from gpu_cvrp.readers.vrplib import syntax


def test_a_line_of_300_mb_is_refused_without_being_loaded(here):
    with open("long.vrp", "wb") as file:
        file.write(b"NAME : long\nEDGE_WEIGHT_SECTION\n1 2 3")
        file.truncate(300 * 10**6)
    tracemalloc.start()
    with pytest.raises(InputError, match="line 3: the line is too long"):
        read("long.vrp")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7
    assert cli("run", "long.vrp").code == 2


def test_a_line_read_in_pieces_gives_the_same():
    path = ROOT / "data" / "one-way-25.vrp"
    with patch.object(syntax, "PIECE_CHARACTERS", 7):
        pieced = read(path)
    assert (pieced.matrix == read(path).matrix).all()


def save_padded(change):
    """Three rows of orders, with 6,000 styled and empty rows before the last and after it."""
    book = openpyxl.Workbook()
    for row in (["id", "x", "y", "demand"], ["depot", 0, 0, 0]):
        book.active.append(row)
    for column, value in enumerate([7, 3, 4, 1], 1):
        book.active.cell(6003, column, value).number_format = "000"
    book.save("plain.xlsx")

    def padding(first):
        cells = "".join(f'<c r="{column}#" s="1"/>' for column in "ABCD")
        return "".join(
            f'<row r="#">{cells}</row>'.replace("#", str(first + k)) for k in range(6000)
        )

    with zipfile.ZipFile("plain.xlsx") as source, zipfile.ZipFile("in.xlsx", "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            if name.endswith("sheet1.xml"):
                text = text.replace('<row r="6003"', padding(3) + '<row r="6003"')
                text = change(text.replace("</sheetData>", padding(6004) + "</sheetData>"))
            target.writestr(name, text)


@pytest.mark.parametrize(
    ("change", "cells"),
    [
        (str, 12),
        (lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="), 12),
        (lambda xml: re.sub(r' r="\w+"', "", xml), 48_012),
    ],
    ids=["plain", "with a prefix", "rows without numbers"],
)
def test_empty_styled_rows_are_passed_over_and_still_counted(here, change, cells):
    save_padded(change)
    shown, real = [], sheets._shown
    with patch.object(sheets, "_shown", lambda cell: shown.append(cell) or real(cell)):
        (sheet,) = sheets.read_sheets((here / "in.xlsx").read_bytes(), "in.xlsx")
    assert sheet.rows[1:] == [(2, ["depot", 0, 0, 0]), (6003, ["007", "003", "004", "001"])]
    assert len(shown) == cells


@pytest.mark.parametrize(
    "option",
    [{"matrix": "never-read.csv"}, {"osrm": "http://127.0.0.1:1"}, {"durations": "no.csv"}],
)
def test_too_many_rows_for_a_matrix_are_refused_before_any_cell_is_read(here, option):
    rows = "".join(f"{row},north,east,many\n" for row in range(25_000))
    (here / "long.csv").write_text("id,lat,lon,demand\n" + rows)
    with pytest.raises(InputError, match="25,000 nodes, and a matrix may have at most 10,000"):
        read("long.csv", capacity=10, **option)


@pytest.mark.parametrize(("far", "is_quick"), [("E9", True), ("XFD1048576", False)])
def test_a_large_plan_reads_as_a_small_one_does(here, monkeypatch, far, is_quick):
    book = openpyxl.Workbook()
    book.active.append(["a & <b>", " two\nlines ", "_x005F_x000A_", "007", "=1", "東京"])
    book.active.append([7, 1.5, True, None, datetime.time(8, 30), datetime.datetime(2026, 1, 2, 3)])
    book.active["E1"].data_type, book.active[far] = "s", "far"
    book.create_sheet("other")
    book.save("plan.xlsx")
    monkeypatch.setattr(workbooks, "WORTH_IT", 0)
    *found, _ = workbooks.sheets_of_a_plan((here / "plan.xlsx").read_bytes(), "plan.xlsx")
    assert len(found) == 1 + is_quick
    assert (found[0].source, found[0].rows[:2]) == (found[-1].source, found[-1].rows[:2])
