"""Laying out the arrays of a launch, for each algorithm."""

import math
from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np

from ..backends import Backend, Program
from ..errors import DeviceError, InputError
from ..kernels.common import crossover
from ..kernels.common import problem as kernel
from ..kernels.common.chromosome import Chromosomes
from ..kernels.common.record import HISTORY, RUNNING, Record, Status
from ..kernels.common.streams import CERTAIN
from ..kernels.common.tables import Table, words
from ..kernels.common.team import LARGEST_CREW
from ..kernels.ga import stages as ga
from ..kernels.ga.selection import BLOCK
from ..kernels.hybrid import islands, workspace
from ..kernels.hybrid.grouping import Group
from ..kernels.hybrid.improve import LEAST_RATE
from ..kernels.hybrid.route_crossovers import BENCH_WORDS
from ..kernels.rich import job as rich
from ..kernels.rich.workspace import far_words
from ..kernels.rich.world import Books
from . import tuning
from .fixed_point import Encoded
from .neighbours import survey
from .plan import Plan
from .program import ga_stages, hybrid_stages, rich_stages, rich_team_words, team_words
from .rich_problem import rich_ones
from .settings import PAPER_CROSSOVERS, PLACEMENTS, ROUTE_CROSSOVERS, SELECTIONS, SURVIVORS

CROSSOVERS = (*PAPER_CROSSOVERS, "custom", *ROUTE_CROSSOVERS)

Run = tuple[int, int]
"""An index into the launch's problems, and the run's seed."""


class _Estimate(Backend):
    """Stands in for a back end, and counts the bytes that it would allocate."""

    def __init__(self, backend: Backend) -> None:
        self.backend, self.total = backend, 0

    def desks(self, tasks: int) -> int:
        return self.backend.desks(tasks)

    def zeros(self, shape: tuple[int, ...], dtype: type, interleaved: bool = False) -> None:
        self.total += math.prod(shape) * np.dtype(dtype).itemsize


def build(
    backend: Backend, problems: Sequence[Encoded], runs: Sequence[Run], plans: Sequence[Plan],
    seeded: bool,
) -> tuple[Program, Any]:  # fmt: skip
    """The plans, one per problem, agree in everything but their steps."""
    plan = plans[0]
    genes = max(problem.customers for problem in problems)
    lay_out = _ga_arrays if plan.algorithm == "ga" else _hybrid_arrays
    _check_memory(backend, lay_out, problems, len(runs), plan)
    facts = np.array([np.frombuffer(cast(Any, p.facts), np.int64) for p in problems])
    batch = kernel.Batch(
        backend.upload(_stack([p.matrix for p in problems])),
        backend.upload(_stack([p.points for p in problems])),
        backend.upload(_stack([p.demand for p in problems])),
        Table(kernel.Facts, backend.upload(facts)),
        *(backend.upload(column) for column in np.array(runs, np.int64).T),
    )
    status, history = (
        backend.table(Status, len(runs)),
        backend.zeros((len(runs), HISTORY), np.int64),
    )
    backend.write_columns(status, ended_at=RUNNING)
    record = Record(_chromosomes(backend, plan, len(runs), genes), status, history, plan.stall or 0)
    shared = batch, record, backend.zeros((len(runs),), np.int64)
    arrays: tuple[Any, Any] = lay_out(backend, problems, len(runs), plan)
    kind = CROSSOVERS.index("custom" if plan.operator else plan.crossover)
    rate = 0 if kind == crossover.NO_CROSSOVER else plan.crossover_rate
    crossing = _chance(rate), _chance(plan.mutation_rate)
    job: Any
    if plan.algorithm == "ga":
        rules = ga.Rules(
            plan.population, kind, *crossing, SELECTIONS["ga"].index(plan.selection),
            SURVIVORS.index(plan.survivor), PLACEMENTS.index(plan.placement), int(seeded),
        )  # fmt: skip
        job, stages = ga.Job(*shared, rules, *arrays), ga_stages(plan, genes)
    else:
        hybrid_rules = islands.Rules(
            plan.population, plan.islands, plan.groups, kind, *crossing,
            _chance(plan.immigration_rate), int(plan.selection != "none"), int(seeded),
        )  # fmt: skip
        tables, rates = _hybrid_tables(backend, problems, plans)
        job, stages = (
            islands.Job(*shared, hybrid_rules, *arrays, tables),
            hybrid_stages(plan, genes),
        )
        if plan.is_rich:
            job = rich.Job._make(job + _rich_arrays(backend, problems, len(runs) * plan.islands))
            stages = rich_stages(plan, genes, rich_team_words(plan, rich_ones(problems)))
        first_rates = np.repeat([rates[index] for index, _ in runs], plan.islands)
        backend.write_columns(job.state.islands, rate=first_rates)
    return Program(plan.kernels, stages, len(runs), plan.operator), job


def _chance(probability: float) -> int:
    return round(probability * CERTAIN)


def _stack(arrays: Sequence[np.ndarray]) -> np.ndarray:
    """Along a new first axis, padded with zeros."""
    if len(arrays) == 1:
        return arrays[0][None]
    stacked = np.zeros((len(arrays), *np.max([a.shape for a in arrays], axis=0)), arrays[0].dtype)
    for index, array in enumerate(arrays):
        stacked[index][tuple(map(slice, array.shape))] = array
    return stacked


def _chromosomes(
    backend: Backend, plan: Plan, rows: int, genes: int, interleaved: bool = False
) -> Chromosomes:
    kinds = np.uint32, np.uint32 if plan.is_rich else np.uint8
    return Chromosomes(*(backend.zeros((rows, genes), kind, interleaved) for kind in kinds))


def _check_memory(
    backend: Backend,
    lay_out: Callable[..., Any],
    problems: Sequence[Encoded],
    runs: int,
    plan: Plan,
) -> None:
    estimate = _Estimate(backend)
    lay_out(estimate, problems, runs, plan)
    fixed = len(problems) * max(p.matrix.nbytes + 800 * p.customers for p in problems)
    needed, free = fixed + estimate.total + runs * HISTORY * 8, int(backend.free_bytes() * 0.9)
    if needed > free:
        fits = runs * plan.population * max(free - fixed, 0) // (needed - fixed)
        raise (DeviceError if backend.name == "cuda" else InputError)(
            f"{runs:,} run(s) of population {plan.population:,} need {needed / 1e9:.3g} GB, "
            "but the "
            f"{backend.name} back end has {free / 1e9:.3g} GB. "
            f"About {fits:,} offspring in all would "
            "fit. Lower --population or --runs."
        )


def _ga_arrays(
    backend: Backend, problems: Sequence[Encoded], runs: int, plan: Plan
) -> tuple[ga.State, ga.Scratch]:
    genes = max(problem.customers for problem in problems)
    rows, blocks = 2 * runs * plan.population, math.ceil(plan.population / BLOCK)
    desks, layers = backend.desks(runs * plan.population), crossover.SCRATCH_ROWS
    if plan.placement == "split":
        fleets = [(p.facts.vehicles, p.customers) for p in problems]
        layers = max([layers] + [fleet for fleet, customers in fleets if fleet < customers])
    state = ga.State(
        _chromosomes(backend, plan, rows, genes, interleaved=True),
        backend.zeros((rows,), np.int64),
        backend.zeros((rows,), np.int64),
        backend.zeros((runs, plan.population), np.int64),
        backend.zeros((runs, blocks), np.int64),
    )
    scratch = ga.Scratch(
        backend.desk_rows(desks, 1, np.uint64),
        backend.desk_rows(desks, 2 * genes, np.uint32),
        backend.desk_rows(desks, layers * (genes + 1), np.uint32),
        backend.desk_rows(desks, 2 * genes + 2 if plan.placement == "split" else 1, np.int64),
        backend.zeros((runs, blocks), np.int64),
    )
    return state, scratch


def _hybrid_arrays(
    backend: Backend, problems: Sequence[Encoded], runs: int, plan: Plan
) -> tuple[islands.State, islands.Scratch]:
    genes, rows = max(problem.customers for problem in problems), runs * plan.islands
    copies, nodes = rows * plan.copies, genes + 1
    gene_words, group_words = _list_words(problems)
    fast_words = (
        rich_team_words(plan, rich_ones(problems)) if plan.is_rich else team_words(plan, genes)
    )
    state = islands.State(
        _chromosomes(backend, plan, rows, genes), backend.table(islands.Island, rows)
    )
    scratch = islands.Scratch(
        backend.team_desks(max(fast_words)),
        backend.zeros((rows, BENCH_WORDS * nodes + LARGEST_CREW), np.int64),
        backend.zeros(
            (rows, crossover.SCRATCH_ROWS * nodes if plan.crosses_tours else 1), np.uint32
        ),
        backend.zeros((rows, 1), np.uint64),
        _chromosomes(backend, plan, rows, genes),
        _chromosomes(backend, plan, rows, genes),
        backend.zeros((rows, plan.groups * words(Group)), np.int64),
        backend.zeros((rows, nodes), np.uint32),
        backend.zeros((copies, genes * gene_words + plan.groups * group_words), np.int64),
        backend.table(islands.Heat, rows),
        backend.table(islands.Outcome, runs * plan.population),
    )
    return state, scratch


def _list_words(problems: Sequence[Encoded]) -> tuple[int, int]:
    """For each customer of a group, who may have a route of its own, and for the group itself."""
    if not (contents := [problem.contents for problem in rich_ones(problems)]):
        return workspace.GENE_WORDS, workspace.GROUP_WORDS
    each = max(far_words(one, 1, 2) - far_words(one, 0, 1) for one in contents)
    return each, max(far_words(one, 0, 1) for one in contents)


def _rich_arrays(
    backend: Backend, problems: Sequence[Encoded], rows: int
) -> tuple[Books, Any, int, int]:
    own = rich_ones(problems)
    books = Books(
        backend.upload(_stack([problem.book for problem in own])),
        backend.upload(_stack([problem.times for problem in own])),
    )
    spare = backend.zeros((rows, max(problem.contents.pools for problem in own)), np.int64)
    return books, spare, *_list_words(problems)


def _hybrid_tables(
    backend: Backend, problems: Sequence[Encoded], plans: Sequence[Plan]
) -> tuple[islands.Tables, list[int]]:
    """The tables, and each problem's first price of excess."""
    surveys = [survey(problem) for problem in problems]
    arrays = (
        _stack([found.nearest for found in surveys]),
        _stack([found.pairs for found in surveys]),
        tuning.thresholds(),
        tuning.warmth(),
    )
    dials, pace = backend.table(islands.Dials, len(problems)), backend.table(islands.Pace, 1)
    rows = list(map(tuning.dials_of, plans, problems, [found.spacing for found in surveys]))
    backend.write_columns(dials, **{name: [row[name] for row in rows] for name in rows[0]})
    backend.write_columns(pace, from_progress=islands.WHOLE)
    # To begin with, a tenth of a load too much costs about as much as one more route.
    rates = [max(found.reach >> 12, LEAST_RATE) for found in surveys]
    neighbours, pairs, thresholds, warmth = map(backend.upload, arrays)
    return islands.Tables(neighbours, pairs, thresholds, warmth, dials, pace), rates
