"""Laying out the arrays of a launch, for each algorithm."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from . import temperature
from .backends import Backend, Program
from .encoding import Encoded
from .errors import InputError
from .kernels import crossover, ga, hybrid, routes, step
from .kernels import problem as kernel
from .kernels.chromosome import Chromosomes
from .kernels.device import device_function
from .kernels.record import ENDED_AT, HISTORY, RUNNING, Record
from .kernels.selection import BLOCK
from .kernels.streams import CERTAIN
from .neighbours import survey
from .plan import Plan
from .settings import PAPER_CROSSOVERS, PLACEMENTS, ROUTE_CROSSOVERS, SELECTIONS, SURVIVORS

CROSSOVERS = (*PAPER_CROSSOVERS, "custom", *ROUTE_CROSSOVERS)

Run = tuple[int, int]
"""An index into the launch's problems, and the run's seed."""


class _Estimate(Backend):
    """Stands in for a back end, and counts the bytes that it would allocate."""

    def __init__(self, backend: Backend) -> None:
        self.backend, self.total = backend, 0

    def desks(self, lanes: int) -> int:
        return self.backend.desks(lanes)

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
    batch = kernel.Batch(
        *(
            backend.upload(_stack([getattr(p, part) for p in problems]))
            for part in ("matrix", "points", "demand", "facts")
        ),
        *(backend.upload(column) for column in np.array(runs, np.int64).T),
    )
    status = np.zeros((len(runs), 4), np.int64)
    status[:, ENDED_AT] = RUNNING
    history = backend.zeros((len(runs), HISTORY), np.int64)
    record = Record(
        _chromosomes(backend, len(runs), genes), backend.upload(status), history, plan.stall or 0
    )
    shared = batch, record, backend.zeros((len(runs),), np.int64)
    arrays: tuple[Any, Any] = lay_out(backend, problems, len(runs), plan)
    kind = CROSSOVERS.index("custom" if plan.operator else plan.crossover)
    crossing = _chance(plan.crossover_rate), _chance(plan.mutation_rate)
    job: Any
    if plan.algorithm == "ga":
        rules = ga.Rules(
            plan.population, kind, *crossing, SELECTIONS["ga"].index(plan.selection),
            SURVIVORS.index(plan.survivor), PLACEMENTS.index(plan.placement), int(seeded),
        )  # fmt: skip
        job = ga.Job(*shared, rules, *arrays)
        lanes: tuple[int, ...] = (plan.population, math.ceil(plan.population / BLOCK), 1)
        work: tuple[float, ...] = (genes * 0.006, 1.0, 1.0)
    else:
        tables, islands = _hybrid_tables(backend, problems, runs, plans)
        hybrid_rules = hybrid.Rules(
            plan.population, plan.islands, plan.groups, kind, *crossing,
            _chance(plan.immigration_rate), int(plan.selection != "none"), int(seeded),
        )  # fmt: skip
        job = hybrid.Job(*shared, hybrid_rules, *arrays, tables)
        backend.write(job.state.islands, islands)
        lanes = (plan.islands, plan.population, plan.islands * plan.groups, 1)
        work = (genes * 0.02, plan.steps * 1.5 + genes / plan.groups * 0.02, 0.1, 1.0)
    stages = stages_of(plan.algorithm, plan.operator)
    return Program(plan.algorithm, stages, lanes, work, len(runs), plan.operator), job


@cache
def stages_of(algorithm: str, operator: Callable[..., None] | None) -> tuple[Any, ...]:
    cross = crossover.guarded(device_function(operator)) if operator else crossover.cross_built_in
    if algorithm == "ga":
        return ga.breed_with(cross), ga.tally, ga.conclude
    return hybrid.renew_with(cross), hybrid.breed, hybrid.merge, hybrid.conclude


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


def _chromosomes(backend: Backend, rows: int, genes: int, interleaved: bool = False) -> Chromosomes:
    shape = (rows, genes)
    return Chromosomes(*(backend.zeros(shape, kind, interleaved) for kind in (np.uint32, np.uint8)))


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
        raise InputError(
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
        fleets = [(int(p.facts[kernel.VEHICLES]), p.customers) for p in problems]
        layers = max([layers] + [fleet for fleet, customers in fleets if fleet < customers])
    state = ga.State(
        _chromosomes(backend, rows, genes, interleaved=True),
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
) -> tuple[hybrid.State, hybrid.Scratch]:
    genes = max(problem.customers for problem in problems)
    rows, desks = runs * plan.islands, backend.desks(runs * plan.population)
    copies = rows * plan.copies
    by_tour = plan.crossover not in ROUTE_CROSSOVERS
    state = hybrid.State(
        _chromosomes(backend, rows, genes), backend.zeros((rows, hybrid.ISLAND_FIELDS), np.int64)
    )
    scratch = hybrid.Scratch(
        backend.desk_rows(desks, 1, np.uint64),
        backend.desk_rows(desks, step.JOURNAL_ROWS * step.MOST_REMOVED, np.int64),
        _chromosomes(backend, rows, genes),
        backend.zeros((rows, plan.groups + 1), np.int64),
        backend.zeros((rows, plan.groups), np.int64),
        backend.zeros((rows, genes + 1), np.uint32),
        _chromosomes(backend, copies, genes),
        backend.zeros((copies, routes.LINK_ROWS, 2 * genes + 2), np.uint32),
        backend.zeros((copies, routes.AMOUNT_ROWS, 2 * genes + 2), np.int64),
        backend.zeros((rows, crossover.SCRATCH_ROWS * (genes + 1) if by_tour else 1), np.uint32),
        backend.zeros((runs, plan.population, 3), np.int64),
    )
    return state, scratch


def _hybrid_tables(
    backend: Backend, problems: Sequence[Encoded], runs: Sequence[Run], plans: Sequence[Plan]
) -> tuple[hybrid.Tables, np.ndarray]:
    """The tables, and the islands' starting fields."""
    surveys = [survey(problem) for problem in problems]
    efforts = [
        (plan.steps, temperature.coldest(plan, found.spacing), 0)
        for plan, found in zip(plans, surveys, strict=True)
    ]
    tables = (
        _stack([found.nearest for found in surveys]),
        _stack([found.pairs for found in surveys]),
        temperature.thresholds(),
        temperature.warmth(),
        np.array(efforts, np.int64),
        np.array([0, hybrid.WHOLE, 0], np.int64),
    )
    islands = np.zeros((len(runs), plans[0].islands, hybrid.ISLAND_FIELDS), np.int64)
    # To begin with, a tenth of a load too much costs about as much as one more route.
    islands[..., hybrid.RATE] = [[surveys[index].reach >> 12] for index, _ in runs]
    return hybrid.Tables(*map(backend.upload, tables)), islands.reshape(-1, hybrid.ISLAND_FIELDS)
