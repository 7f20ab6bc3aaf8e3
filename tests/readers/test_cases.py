"""Inputs as planners bring them. Each cost comes from an exhaustive search of its own."""

import csv
import shlex

import pytest
from helpers import ROOT, cli

pytestmark = pytest.mark.xdist_group("rich")

CASES = ROOT / "tests" / "inputs"
with (CASES / "cases.csv").open() as file:
    ROWS = list(csv.DictReader(file))


@pytest.mark.parametrize("case", ROWS, ids=lambda case: case["case"])
def test_a_case_has_the_cost_of_its_exhaustive_search(case, monkeypatch):
    monkeypatch.chdir(CASES / case["case"])
    done = cli("run", *shlex.split(case["arguments"]), "--generations", 200, "--json")
    assert str(done.code) in case["exit"].split(" or ")
    assert all(word.lower() in done.err.lower() for word in case["names"].split())
    if case["cost"] and done.code == 0:
        assert done.json[0]["cost"] == pytest.approx(float(case["cost"]), rel=1e-4)
