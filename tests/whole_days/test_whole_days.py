"""Whole days against a simulator. `playing.py` plays any number more."""

from collections import Counter

import pytest
from playing import Day

pytestmark = pytest.mark.xdist_group("day")

ONCE_WRONG = (19, 20, 73, 120, 188, 313, 431, 816, 2248, 6044)


@pytest.mark.parametrize("seeds", [range(80), ONCE_WRONG], ids=["any", "hard"])
def test_no_parcel_and_no_break_is_lost_and_the_past_stands(seeds, tmp_path):
    seen = sum((Day(seed, tmp_path).play() for seed in seeds), Counter())
    assert min(seen[event] for event in ("rounds", "delays", "leftovers", "late breaks")) > 0


def test_the_simulator_notices_goods_that_vanish(tmp_path, monkeypatch):
    monkeypatch.setattr("gpu_cvrp.model.plans.cargo._Hold._is_over", lambda hold, index: True)
    with pytest.raises(AssertionError):
        for seed in range(80):
            Day(seed, tmp_path).play()
