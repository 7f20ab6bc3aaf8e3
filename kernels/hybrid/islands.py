"""The arrays of the hybrid, and where a run, an island and an offspring find their own."""

from typing import NamedTuple

from ..common.chromosome import Chromosomes
from ..common.device import Array, device_function, inline_function, wide
from ..common.problem import Batch
from ..common.record import Record
from ..common.tables import Small, Table

WHOLE = 1 << 16
"""Progress through the annealing schedule is a whole number out of this."""
EPOCHS = 32
WARMTH_BITS = 8
LAST_STRETCH = WHOLE // 64
"""In this last part of a cooling, an offspring is the best state of its walk, and not the last."""
PRELUDE = WHOLE // 16
"""A short cooling comes before the long one, so that a run stopped early has good routes."""


class Rules(NamedTuple):
    population: int
    islands: int
    groups: int
    crossover: int
    crossover_rate: int
    mutation_rate: int
    immigration_rate: int
    selects: int
    seeded: int  # whether the islands already hold a starting solution


class Parameters:
    """The parameters of the search on one instance."""

    steps: int
    spacing: int  # a typical short arc
    coldest: int
    hottest: int  # a level of `warmth`
    prelude_hottest: int
    crossing_gap: int  # epochs from one round of crossovers to the next
    margin: int  # what an exchange may lose at its joint, or an unserved order's penalty grows
    few_orders: int  # a rich island with no more excess than this tries to squeeze them in
    large_group: int  # a rich group with more customers makes fewer steps
    removed: Small  # customers, by an average ruin
    attempts: Small  # at a reconnection in each step: first the exchanges, then the shifts
    exchanges: Small
    reach: Small  # the most stops that an exchange moves


class Pace:
    """The present stretch of the schedule."""

    from_generation: int
    from_progress: int
    to_generation: int


class Island:
    """Checkpoints store these fields in this order."""

    cost: int
    excess: int
    penalty: int  # for a unit of excess
    merit: int  # its lowest cost in this epoch, since the last is mostly thermal noise
    epoch: int
    newcomer: int  # whether it was built afresh in this epoch


class Heat:
    """The temperature of one island in this generation."""

    temperature: int
    keeps_best: int  # whether a cooling is at its end
    begins_epoch: int
    progress: int  # of the whole run, out of WHOLE


class Offspring:
    """What one offspring's walk has come to."""

    cost: int
    excess: int
    penalty: int
    lowest: int  # cost that it had with this excess


class Lookups(NamedTuple):
    neighbours: Array  # [instance, node, k], padded with the depot
    pairs: Array  # [instance, k, 2]: by falling savings, padded with the depot
    thresholds: Array
    warmth: Array  # [level]: a temperature as a multiple of the coldest, times 2**WARMTH_BITS
    parameters: Table[Parameters]  # [instance]
    pace: Table[Pace]  # one row


class State(NamedTuple):
    members: Chromosomes  # row run * islands + island
    islands: Table[Island]  # [row]


class Scratch(NamedTuple):
    team_scratch: Array  # [thread, word]: a team's own memory, where there is no shared memory
    crew_scratch: Array  # [row, word]: a crew's memory
    crossing: Array  # [row, ...]: for a tour crossover
    rng: Array  # [row, 1]: the random stream of a tour crossover
    renewed: Chromosomes  # [row]
    grouped: Chromosomes  # [row]
    groups: Array  # [row, word]: a table of `grouping.Group`
    gene_of: Array  # [row, node]
    lists: Array  # [row * copies + copy, word]: the offspring of all its groups, side by side
    heats: Table[Heat]  # [row]
    offspring: Table[Offspring]  # [run * population + slot]


class Arguments(NamedTuple):
    batch: Batch
    record: Record
    faults: Array  # [run]: set when a crossover returned no permutation
    rules: Rules
    state: State
    scratch: Scratch
    lookups: Lookups


@device_function
def progress_at(pace: Pace, stall: int, generation: int) -> int:
    """How far the search has cooled. Under a stall rule it anneals afresh in each such period."""
    start, progress, stop = pace.from_generation, pace.from_progress, pace.to_generation
    progress += (WHOLE - progress) * min(generation - start, stop - start) // max(stop - start, 1)
    if stall > 0:
        progress = max(progress, WHOLE * ((generation - 1) % stall + 1) // stall)
    return progress


@inline_function
def temperature_at(lowest: int, warmth: Array, hottest: int, left: int, length: int) -> int:
    """The temperature in a cooling from the level `hottest`, of whose length so much is left."""
    return wide(lowest * warmth[hottest * left // length] >> WARMTH_BITS)
