"""Flags from a file, several outputs, and what a planner's run prints."""

import json
import re
import shutil

import pytest
from helpers import ROOT, cli

pytestmark = pytest.mark.xdist_group("rich")

CONFIG = """
fleet = "vans.csv"
depot-at = [60.17, 24.94]
speed = 15
generations = 3
allow_unserved = true
output = ["plan.html", "plan.json"]

[column]
note = "Delivery window"
"""


@pytest.fixture
def day(here):
    shutil.copytree(ROOT / "docs" / "examples", here / "day")
    shutil.copy(ROOT / "tests" / "inputs" / "helsinki" / "orders.csv", here / "day")
    (here / "day" / "day.toml").write_text(CONFIG)
    return "day/orders.csv", "--config", "day/day.toml"


def test_a_file_gives_the_flags_of_run_and_check_with_paths_from_its_own_folder(here, day):
    done = cli("run", *day)
    plan = json.loads((here / "day" / "plan.json").read_text())
    assert (done.code, plan["generations"], (here / "day" / "plan.html").exists()) == (0, 3, True)
    assert plan["leaves"][0] < plan["arrivals"][0][0] < plan["returns"][0]
    assert cli("check", *day, "day/plan.json").code == 0


def test_the_command_line_wins_and_adds_to_the_files_columns(here, day):
    note = "--column", "note=Service (min)"
    done = cli("run", *day, "--generations", 1, *note, "-o", "p.sol", "--json")
    assert (done.json[0]["generations"], (here / "day" / "plan.json").exists()) == (1, False)
    assert '"Notes", "Delivery window", "Service (min)".' in done.err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sped = 3", 'Did you mean "speed"'), ("speed = 'fast'", "not a valid float"),
        ("speed = [1, 2]", "one value"), ("reload = 'yes'", "true or false"),
        ("speed: 3", "is not TOML"), ("crossover = 'mine.py:cross'", "crossover's code"),
    ],
)  # fmt: skip
def test_a_fault_in_the_file_is_named(here, line, words):
    (here / "bad.toml").write_text(line)
    done = cli("run", "bakery", "--config", "bad.toml")
    assert done.code == 2
    assert words in done.err


def test_a_planner_reads_short_costs_and_no_replay_flags():
    done = cli("run", "bakery", "--time-limit", 0.05)
    assert re.match(r"bakery: cost \d+(\.\d\d?)?,", done.out)
    assert "Replay" not in done.out
    assert "Replay" in cli("run", "bakery", "--time-limit", 0.05, "--seed", 1).out
