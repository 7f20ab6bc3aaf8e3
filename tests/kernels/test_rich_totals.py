"""The rich step's running totals, against the scorer that shares nothing with it."""

from contextlib import closing

import pytest
from day_problems import random_day
from rich_problems import random_problem

from gpu_cvrp.backends.choice import open_backend
from gpu_cvrp.engine.encoding.packed_tables import encode_rich
from gpu_cvrp.engine.search import open_search
from gpu_cvrp.engine.settings import Settings
from gpu_cvrp.kernels.rich.workspace import far_words
from gpu_cvrp.model.plans.schedule import evaluate

pytestmark = pytest.mark.xdist_group("rich")


def islands_of(problem, settings):
    """Each island's record after a short search, with the scorer's verdict on its routes."""
    with closing(open_backend("cpu", 1)) as backend:
        search = open_search(backend, [problem], settings)
        search.follow([(0, 6)])
        search.advance_to(6)
    (encoded,), state = search.encodings, search.args.state
    for row, island in enumerate(backend.read_columns(state.islands)):
        routes = encoded.routes_of(*(part[row] for part in state.members))
        yield encoded, island, evaluate(problem, routes)


@pytest.mark.parametrize("seed", range(40))
def test_every_island_keeps_the_rules_and_costs_what_it_says(seed):
    problem = random_problem(seed, 90, vehicles=(10, 30))
    settings = Settings(islands=2, population=8, steps=150, crossover=("rpx", "srex")[seed % 2])
    for encoded, island, verdict in islands_of(problem.instance._problem, settings):
        assert [one for one in verdict.violations if not one.startswith("not visited")] == []
        priorities, missed = verdict.shortfall
        assert island.excess == missed + 91 * priorities
        assert verdict.cost <= island.cost / encoded.scale + 1e-6
        # The scorer may find a shorter day with other windows than the search's.
        if not {"several windows", "costs"} <= problem.has:
            assert verdict.cost == pytest.approx(island.cost / encoded.scale, abs=1e-4)


def test_a_group_takes_about_a_kilobyte_for_each_order_at_most():
    contents = encode_rich(random_problem(1, 30, ["windows"]).instance._problem, None).contents
    assert 8 * far_words(contents, 1000, 1001) < 1100 * 1000


@pytest.mark.xdist_group("day")
@pytest.mark.parametrize("seed", range(24))
def test_a_days_islands_keep_the_rules_too(seed):
    problem = random_day(seed, 90, vehicles=(10, 30)).instance._problem
    settings = Settings(islands=2, population=6, steps=40, crossover=("rpx", "srex")[seed % 2])
    for encoded, island, verdict in islands_of(problem, settings):
        assert [one for one in verdict.violations if not one.startswith("not visited")] == []
        assert verdict.cost == pytest.approx(island.cost / encoded.scale, abs=1e-3)
