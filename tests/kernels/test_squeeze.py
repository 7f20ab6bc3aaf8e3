"""Squeezing the last orders in, on problems that are built round a plan which serves all."""

from contextlib import closing
from unittest.mock import patch

import pytest
from tight import planted

from gpu_cvrp import solve
from gpu_cvrp.backends.choice import open_backend
from gpu_cvrp.engine import tuning
from gpu_cvrp.engine.search import open_search
from gpu_cvrp.engine.settings import Settings
from gpu_cvrp.kernels.rich.squeeze import BENT
from gpu_cvrp.model.plans.schedule import evaluate

pytestmark = pytest.mark.xdist_group("rich")

BUDGET = {"generations": 60, "islands": 2, "steps": 300}


def test_exact_packings_are_found_more_often_with_the_squeeze():
    def served_in_full():
        return sum(not solve(planted("two loads", 6, seed), **BUDGET).unserved for seed in range(4))

    with patch.object(tuning, "may_serve_all", lambda problem: False):
        without = served_in_full()
    assert served_in_full() >= max(without + 2, 3)


@pytest.mark.parametrize("kind", ["two loads", "distance", "windows"])
def test_an_island_is_marked_as_bent_just_when_it_breaks_a_rule_and_the_best_never_does(kind):
    problem, bent = planted(kind, 8, 1)._problem, []
    with closing(open_backend("cpu", 1)) as backend:
        search = open_search(backend, [problem], Settings(islands=3, steps=400))
        search.follow([(0, 40)])
        for generation in range(41):
            search.advance_to(generation)
            state = search.args.state
            for row, island in enumerate(backend.read_columns(state.islands)):
                routes = search.encodings[0].routes_of(*(part[row] for part in state.members))
                bent.append(island.excess >= BENT)
                assert bool(evaluate(problem, routes).violations) == bent[-1]
            assert not evaluate(problem, search.best_routes()[0]).violations
    assert any(bent)
    assert not any(bent[-3:])


def test_a_checkpoint_from_the_middle_of_a_squeeze_gives_the_unbroken_run(here):
    instance = planted("windows", 8, 1)
    solve(instance, **BUDGET, checkpoint="c", stop=lambda now: now.generation >= 10)
    resumed = solve(instance, **BUDGET, checkpoint="c")
    assert resumed.routes == solve(instance, **BUDGET).routes
