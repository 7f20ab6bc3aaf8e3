"""What one ruin-and-recreate step works with, and how it is undone."""

from typing import NamedTuple

from .device import Array, inline_function, unsigned, wide
from .problem import Problem, overload, overrun
from .routes import Routes, link, unlink

MOST_REMOVED = 64
STOP, BEFORE, INTO, OUT, ORDER, KEY, BRIDGE, GAP, PLACE = range(9)
JOURNAL_ROWS = 9


class Step(NamedTuple):
    problem: Problem
    routes: Routes
    neighbours: Array  # [node, k]: the nearest customers
    gene_of: Array  # [node]: its place in the island's tour
    first_gene: int  # of this group
    journal: Array  # MOST_REMOVED entries of JOURNAL_ROWS numbers
    rng: Array


@inline_function
def entry(row: int, index: int) -> int:
    """Where the journal keeps one number.

    STOP, BEFORE, INTO and OUT describe the removals; ORDER, KEY and BRIDGE the insertions; GAP is
    the stop before each string.
    """
    return row * MOST_REMOVED + (index & (MOST_REMOVED - 1))


@inline_function
def route_excess(problem: Problem, load: int, length: int) -> int:
    over = overrun(problem.length_limit, problem.length_shift, length)
    return overload(problem.capacity, load) + over


@inline_function
def undo(step: Step, removed: int, inserted: int) -> None:
    problem, routes, journal = step.problem, step.routes, step.journal
    for index in range(inserted - 1, -1, -1):
        stop = wide(unsigned(journal[entry(ORDER, index)]))
        demand = problem.demand[routes.node[stop]]
        unlink(routes, stop, journal[entry(BRIDGE, index)], demand, problem.service)
    for index in range(removed - 1, -1, -1):
        stop, before = (
            wide(unsigned(journal[entry(STOP, index)])),
            wide(unsigned(journal[entry(BEFORE, index)])),
        )
        into, out = journal[entry(INTO, index)], journal[entry(OUT, index)]
        link(routes, stop, before, into, out, problem.demand[routes.node[stop]], problem.service)
