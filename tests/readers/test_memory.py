"""Small files that would take much memory are refused first. Each runs under a cap of 2 GB."""

import io
import json
import os
import resource
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest
from helpers import COMMAND, cli
from serving import many_profiles

CAP = 2 * 10**9


def capped(*arguments):
    done = subprocess.run(
        [*COMMAND, "run", *arguments],
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
    )
    return done.returncode, done.stderr


@pytest.mark.parametrize(("profiles", "words"), [(40, "over the limit of 8 GB"), (4, "are free")])
def test_the_matrices_of_many_profiles_are_refused(here, profiles, words):
    Path("in.json").write_text(json.dumps(many_profiles(profiles, 4000)))
    code, said = capped("in.json")
    assert (code, words in said) == (2, True)


def test_the_limit_can_be_set(here, monkeypatch):
    Path("in.json").write_text(json.dumps(many_profiles(2, 1000)))
    monkeypatch.setenv("GPU_CVRP_MAX_MEMORY", "0.05")
    assert "limit of 0.05 GB" in cli("run", "in.json").err


@pytest.mark.parametrize(
    ("part", "end", "more"),
    [
        ("sheet1", b"</sheetData>", b'<row r="4">' + b"<c><v>1</v></c>" * 10**6 + b"</row>"),
        ("sheet1", b"</sheetData>", b'<row r="999999999"><c><v>1</v></c></row>'),
        ("sheet1", b"</worksheet>", b"<mergeCell/>" * 10**6),
        ("styles", b"</cellXfs>", b"<xf/>" * 10**6),
    ],
    ids=["a wide row", "a far row", "merged cells", "styles"],
)
def test_a_workbook_with_too_much_in_one_part_is_refused(here, part, end, more):
    book = openpyxl.Workbook()
    for row in (["id", "x", "y", "demand"], ["depot", 0, 0, 0], ["a", 1, 1, 1]):
        book.active.append(row)
    book.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile("in.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(end, more * (part in name) + end))
    code, said = capped("in.xlsx", "--capacity", "5")
    assert (code, "too much memory" in said or "more rows" in said) == (2, True)


def test_a_table_that_is_wider_than_any_sheet_is_refused(here):
    Path("in.csv").write_text("id,x,y,demand" + ",a" * 10**6 + "\ndepot,0,0,0\n")
    assert "columns are over the limit" in capped("in.csv", "--capacity", "5")[1]
