"""A program written against a release keeps working. The exit codes of signals are in tests/cli."""

import inspect
from pathlib import Path

import pytest
from server_surface import PREFIX, server_facts
from surface import all_facts

import gpu_cvrp

RELEASES = sorted(Path(__file__).with_name("released").glob("*.txt"))
RELEASED = {line for path in RELEASES for line in path.read_text().splitlines()}
OF_THE_SERVER = {fact for fact in RELEASED if fact.startswith(PREFIX)}


def test_all_that_was_released_still_holds():
    assert len(RELEASED - OF_THE_SERVER) > 1500
    assert sorted(RELEASED - OF_THE_SERVER - all_facts()) == []


@pytest.mark.xdist_group("day")
def test_the_servers_released_routes_and_keys_still_hold(tmp_path):
    assert len(OF_THE_SERVER) > 500
    assert sorted(OF_THE_SERVER - server_facts(tmp_path)) == []


@pytest.mark.parametrize(
    ("function", "required"),
    [
        (gpu_cvrp.solve, ["instance"]),
        (gpu_cvrp.solve_many, ["instances"]),
        (gpu_cvrp.read, ["path"]),
        (gpu_cvrp.Instance, ["demands", "capacity"]),
        (gpu_cvrp.Instance.from_frame, ["frame", "capacity"]),
    ],
)
def test_no_further_argument_is_required(function, required):
    assert list(inspect.signature(function).bind(**dict.fromkeys(required)).arguments) == required


@pytest.mark.parametrize(
    ("algorithm", "setting", "words"),
    [
        ("ga", "crossover", "pmx ox aex cx gx hx mhx scx"),
        ("hybrid", "crossover", "pmx ox aex cx gx hx mhx scx srex rpx none"),
        ("ga", "selection", "roulette tournament"),
        ("hybrid", "selection", "tournament none"),
        ("hybrid", "schedule", "cold 0:5 0:9,1:4"),
    ],
)
def test_the_released_words_are_still_understood(algorithm, setting, words):
    for word in words.split():
        settings = {"algorithm": algorithm, setting: word, "generations": 0, "backend": "numpy"}
        assert gpu_cvrp.solve("paper-9", **settings).feasible


def test_a_frame_with_no_ids_still_counts_its_rows_as_a_spreadsheet_does():
    import pandas

    frame = pandas.DataFrame({"x": [0, 1], "y": [0, 1], "demand": [0, 1]})
    assert gpu_cvrp.Instance.from_frame(frame, 1).ids == (2, 3)
