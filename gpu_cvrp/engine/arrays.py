"""Laying out the arrays of a launch, for each algorithm."""

import math
from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np

from ..backends.base import Backend, Program
from ..errors import DeviceError, InputError
from ..kernels.common import crossover
from ..kernels.common import problem as kernel
from ..kernels.common.chromosome import Chromosomes
from ..kernels.common.record import HISTORY, RUNNING, Record, Status
from ..kernels.common.streams import CERTAIN
from ..kernels.common.tables import Table, words
from ..kernels.common.team import LARGEST_CREW
from ..kernels.day.data import DayArrays, Phase
from ..kernels.ga import stages as ga
from ..kernels.ga.selection import BLOCK
from ..kernels.hybrid import islands, workspace
from ..kernels.hybrid.grouping import Group
from ..kernels.hybrid.route_crossovers import CREW_WORDS
from ..kernels.rich.arguments import Arguments as RichArguments
from ..kernels.rich.data import PackedTables
from ..kernels.rich.workspace import far_words
from . import tuning
from .config import SearchConfig
from .encoding.day import days_among
from .encoding.fixed_point import Encoded
from .encoding.rich import rich_ones
from .neighbours import survey
from .program import ga_stages, hybrid_stages, rich_stages, rich_team_words, team_words
from .settings import PAPER_CROSSOVERS, PLACEMENTS, ROUTE_CROSSOVERS, SELECTIONS, SURVIVORS

CROSSOVERS = (*PAPER_CROSSOVERS, "custom", *ROUTE_CROSSOVERS)

BYTES_PER_CUSTOMER = 800
"""The lookups of neighbours and savings take about so much."""

Run = tuple[int, int]
"""An index into the launch's problems, and the run's seed."""


class _Estimate(Backend):
    """Stands in for a back end, and counts the bytes that it would allocate."""

    def __init__(self, backend: Backend) -> None:
        self.backend, self.total = backend, 0

    def scratch_sets(self, tasks: int) -> int:
        return self.backend.scratch_sets(tasks)

    def zeros(self, shape: tuple[int, ...], dtype: type, interleaved: bool = False) -> None:
        self.total += math.prod(shape) * np.dtype(dtype).itemsize


def build(
    backend: Backend, encodings: Sequence[Encoded], runs: Sequence[Run],
    configs: Sequence[SearchConfig],
    seeded: bool,
) -> tuple[Program, Any]:  # fmt: skip
    """Make a launch's program and its arguments. The configs agree in all but their steps."""
    config = configs[0]
    genes = max(encoded.customers for encoded in encodings)
    lay_out = _ga_arrays if config.algorithm == "ga" else _hybrid_arrays
    _check_memory(backend, lay_out, encodings, len(runs), config)
    facts = np.array([np.frombuffer(cast(Any, p.facts), np.int64) for p in encodings])
    batch = kernel.Batch(
        backend.upload(_stack([p.matrix for p in encodings])),
        backend.upload(_stack([p.points for p in encodings])),
        backend.upload(_stack([p.demand for p in encodings])),
        Table(kernel.Facts, backend.upload(facts)),
        *(backend.upload(column) for column in np.array(runs, np.int64).T),
    )
    status = backend.table(Status, len(runs))
    history = backend.zeros((len(runs), HISTORY), np.int64)
    backend.write_columns(status, ended_at=RUNNING)
    record = Record(
        _chromosomes(backend, config, len(runs), genes), status, history, config.stall or 0
    )
    shared = batch, record, backend.zeros((len(runs),), np.int64)
    arrays: tuple[Any, Any] = lay_out(backend, encodings, len(runs), config)
    kind = CROSSOVERS.index("custom" if config.operator else config.crossover)
    rate = 0 if kind == crossover.NO_CROSSOVER else config.crossover_rate
    crossing = _chance(rate), _chance(config.mutation_rate)
    args: Any
    if config.algorithm == "ga":
        rules = ga.Rules(
            config.population, kind, *crossing, SELECTIONS["ga"].index(config.selection),
            SURVIVORS.index(config.survivor), PLACEMENTS.index(config.placement), int(seeded),
        )  # fmt: skip
        args, stages = ga.Arguments(*shared, rules, *arrays), ga_stages(config, genes)
    else:
        hybrid_rules = islands.Rules(
            config.population, config.islands, config.groups, kind, *crossing,
            _chance(config.immigration_rate), int(config.selection != "none"), int(seeded),
        )  # fmt: skip
        lookups, penalties = _lookups(backend, encodings, configs)
        args = islands.Arguments(*shared, hybrid_rules, *arrays, lookups)
        stages = hybrid_stages(config, genes)
        if config.is_rich:
            args = RichArguments._make(
                args + _rich_arrays(backend, encodings, len(runs) * config.islands)
            )
            stages = rich_stages(config, genes, rich_team_words(config, rich_ones(encodings)))
        first_penalties = np.repeat([penalties[index] for index, _ in runs], config.islands)
        backend.write_columns(args.state.islands, penalty=first_penalties)
    return Program(config.kernels, stages, len(runs), config.operator), args


def _chance(probability: float) -> int:
    return round(probability * CERTAIN)


def _stack(arrays: Sequence[np.ndarray]) -> np.ndarray:
    """Stack arrays along a new first axis, padded with zeros."""
    if len(arrays) == 1:
        return arrays[0][None]
    stacked = np.zeros((len(arrays), *np.max([a.shape for a in arrays], axis=0)), arrays[0].dtype)
    for index, array in enumerate(arrays):
        stacked[index][tuple(map(slice, array.shape))] = array
    return stacked


def _chromosomes(
    backend: Backend, config: SearchConfig, rows: int, genes: int, interleaved: bool = False
) -> Chromosomes:
    dtypes = np.uint32, np.uint32 if config.is_rich else np.uint8
    return Chromosomes(*(backend.zeros((rows, genes), kind, interleaved) for kind in dtypes))


def _check_memory(
    backend: Backend, lay_out: Callable[..., Any], encodings: Sequence[Encoded], runs: int,
    config: SearchConfig,
) -> None:  # fmt: skip
    estimate = _Estimate(backend)
    lay_out(estimate, encodings, runs, config)
    fixed = len(encodings) * max(
        p.matrix.nbytes + BYTES_PER_CUSTOMER * p.customers for p in encodings
    )
    needed, free = fixed + estimate.total + runs * HISTORY * 8, int(backend.free_bytes() * 0.9)
    if needed > free:
        fits = runs * config.population * max(free - fixed, 0) // (needed - fixed)
        raise (DeviceError if backend.name == "cuda" else InputError)(
            f"{runs:,} run(s) of population {config.population:,} need {needed / 1e9:.3g} GB, but "
            f"the {backend.name} back end has {free / 1e9:.3g} GB. About {fits:,} offspring in all "
            "would fit. Lower --population or --runs."
        )


def _ga_arrays(
    backend: Backend, encodings: Sequence[Encoded], runs: int, config: SearchConfig
) -> tuple[ga.State, ga.Scratch]:
    genes = max(encoded.customers for encoded in encodings)
    rows, blocks = 2 * runs * config.population, math.ceil(config.population / BLOCK)
    sets, layers = backend.scratch_sets(runs * config.population), crossover.SCRATCH_ROWS
    if config.placement == "split":
        fleets = [(p.facts.vehicles, p.customers) for p in encodings]
        layers = max([layers] + [fleet for fleet, customers in fleets if fleet < customers])
    state = ga.State(
        _chromosomes(backend, config, rows, genes, interleaved=True),
        backend.zeros((rows,), np.int64),
        backend.zeros((rows,), np.int64),
        backend.zeros((runs, config.population), np.int64),
        backend.zeros((runs, blocks), np.int64),
    )
    scratch = ga.Scratch(
        backend.thread_rows(sets, 1, np.uint64),
        backend.thread_rows(sets, 2 * genes, np.uint32),
        backend.thread_rows(sets, layers * (genes + 1), np.uint32),
        backend.thread_rows(sets, 2 * genes + 2 if config.placement == "split" else 1, np.int64),
        backend.zeros((runs, blocks), np.int64),
    )
    return state, scratch


def _hybrid_arrays(
    backend: Backend, encodings: Sequence[Encoded], runs: int, config: SearchConfig
) -> tuple[islands.State, islands.Scratch]:
    genes, rows = max(encoded.customers for encoded in encodings), runs * config.islands
    copies, nodes = rows * config.copies, genes + 1
    gene_words, group_words = _list_words(encodings)
    rich = rich_ones(encodings)
    fast_words = rich_team_words(config, rich) if rich else team_words(config, genes)
    state = islands.State(
        _chromosomes(backend, config, rows, genes), backend.table(islands.Island, rows)
    )
    scratch = islands.Scratch(
        backend.team_scratch(max(fast_words)),
        backend.zeros((rows, CREW_WORDS * nodes + LARGEST_CREW), np.int64),
        backend.zeros(
            (rows, crossover.SCRATCH_ROWS * nodes if config.crosses_tours else 1), np.uint32
        ),
        backend.zeros((rows, 1), np.uint64),
        _chromosomes(backend, config, rows, genes),
        _chromosomes(backend, config, rows, genes),
        backend.zeros((rows, config.groups * words(Group)), np.int64),
        backend.zeros((rows, nodes), np.uint32),
        backend.zeros((copies, genes * gene_words + config.groups * group_words), np.int64),
        backend.table(islands.Heat, rows),
        backend.table(islands.Offspring, runs * config.population),
    )
    return state, scratch


def _list_words(encodings: Sequence[Encoded]) -> tuple[int, int]:
    """The words of a group's lists: for each of its customers, and for the group itself."""
    if not (contents := [encoded.contents for encoded in rich_ones(encodings)]):
        return workspace.GENE_WORDS, workspace.GROUP_WORDS
    each = max(far_words(one, 1, 2) - far_words(one, 0, 1) for one in contents)
    return each, max(far_words(one, 0, 1) for one in contents)


def _rich_arrays(
    backend: Backend, encodings: Sequence[Encoded], rows: int
) -> tuple[PackedTables, Any, int, int, Any]:
    own = rich_ones(encodings)
    words, times = _stack([one.packed for one in own]), _stack([one.times for one in own])
    packed = PackedTables(backend.upload(words), backend.upload(times))
    spare = backend.zeros((rows, max(encoded.contents.pools for encoded in own)), np.int64)
    return packed, spare, *_list_words(encodings), _day_arrays(backend, encodings, rows)


def _day_arrays(backend: Backend, encodings: Sequence[Encoded], rows: int) -> Any:
    if not (days := days_among(encodings)):
        return ()
    words, layers = _stack([one.day for one in days]), _stack([one.layers for one in days])
    absences = backend.zeros((rows, max(one.customers for one in days) + 1), np.int64)
    return DayArrays(
        backend.upload(words), backend.upload(layers), absences, backend.table(Phase, rows)
    )


def _lookups(
    backend: Backend, encodings: Sequence[Encoded], configs: Sequence[SearchConfig]
) -> tuple[islands.Lookups, list[int]]:
    """The lookup tables, and each problem's first penalty for excess."""
    surveys = [survey(encoded) for encoded in encodings]
    nearest = _stack([one.nearest for one in surveys])
    pairs = _stack([one.pairs for one in surveys])
    arrays = nearest, pairs, tuning.thresholds(), tuning.warmth()
    parameters = backend.table(islands.Parameters, len(encodings))
    pace = backend.table(islands.Pace, 1)
    rows = list(map(tuning.parameters_of, configs, encodings, [found.spacing for found in surveys]))
    backend.write_columns(parameters, **{name: [row[name] for row in rows] for name in rows[0]})
    backend.write_columns(pace, from_progress=islands.WHOLE)
    penalties = list(map(tuning.first_penalty, encodings, surveys))
    neighbours, pairs, thresholds, warmth = map(backend.upload, arrays)
    return islands.Lookups(neighbours, pairs, thresholds, warmth, parameters, pace), penalties
