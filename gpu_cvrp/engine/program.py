"""Which stages make a generation, and who does their tasks."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from ..backends.base import Stage, Worker
from ..kernels.common import crossover
from ..kernels.common.device import device_function
from ..kernels.day import renewal as day_renewal
from ..kernels.ga import stages as ga
from ..kernels.ga.selection import BLOCK
from ..kernels.hybrid import renewal, workspace
from ..kernels.hybrid import stages as hybrid
from ..kernels.hybrid.workspace import words_of_group
from ..kernels.rich import renewal as rich_renewal
from ..kernels.rich import stages as rich
from ..kernels.rich import workspace as rich_workspace
from .config import SearchConfig
from .encoding.rich import RichEncoded


@cache
def _cross(operator: Callable[..., None] | None) -> crossover.Cross:
    return crossover.guarded(device_function(operator)) if operator else crossover.cross_built_in


@cache
def _ga_breed(operator: Callable[..., None] | None) -> Any:
    return ga.breed_with(_cross(operator))


@cache
def _renew(by_tours: bool, operator: Callable[..., None] | None) -> Any:
    mate = renewal.mate_by_tours(_cross(operator)) if by_tours else renewal.mate_by_routes
    return renewal.renew_with(mate)


def ga_stages(config: SearchConfig, genes: int) -> tuple[Stage, ...]:
    breed, variant = _ga_breed(config.operator), None if config.operator else ""
    return (
        Stage("ga.breed", breed, Worker.THREAD, config.population, genes * 0.006, variant),
        Stage("ga.tally", ga.tally, Worker.THREAD, math.ceil(config.population / BLOCK), 1.0),
        Stage("ga.conclude", ga.conclude, Worker.THREAD, 1, 1.0),
    )


def hybrid_stages(config: SearchConfig, genes: int) -> tuple[Stage, ...]:
    """Only the kind of crossover in use is compiled, which shortens the first run."""
    renew = _renew(config.crosses_tours, config.operator)
    variant = None if config.operator else "_tours" if config.crosses_tours else ""
    breeding = config.steps * 1.5 + genes / config.groups * 0.02
    return (
        Stage("hybrid.renew", renew, Worker.CREW, config.islands, genes * 0.005, variant),
        Stage("hybrid.regroup", hybrid.regroup, Worker.CREW, config.islands, genes * 0.02),
        Stage("hybrid.breed", hybrid.breed, Worker.TEAM, config.population, breeding, "",
              team_words(config, genes)),
        Stage("hybrid.reunite", hybrid.reunite, Worker.TEAM, config.islands * config.groups, 0.1),
        Stage("hybrid.conclude", hybrid.conclude, Worker.CREW, 1, 1.0),
    )  # fmt: skip


def rich_stages(config: SearchConfig, genes: int, words: tuple[int, int, int]) -> tuple[Stage, ...]:
    breeding = config.steps * 5 + genes / config.groups * 0.1
    renew = day_renewal.renew if config.kernels == "day" else rich_renewal.renew
    breed = Stage(f"{config.kernels}.breed", rich.breed, Worker.TEAM, config.population, breeding)
    return (
        Stage(f"{config.kernels}.renew", renew, Worker.CREW, config.islands, genes * 0.005),
        Stage(
            f"{config.kernels}.regroup", hybrid.regroup, Worker.CREW, config.islands, genes * 0.02
        ),
        breed._replace(team_words=words, is_heavy=True),
        Stage(
            f"{config.kernels}.reunite",
            rich.reunite,
            Worker.TEAM,
            config.islands * config.groups,
            0.1,
        ),
        Stage(f"{config.kernels}.conclude", hybrid.conclude, Worker.CREW, 1, 1.0),
    )


def rich_team_words(config: SearchConfig, encodings: Sequence[RichEncoded]) -> tuple[int, int, int]:
    def words(encoded: RichEncoded, times: int) -> int:
        customers = min(encoded.customers, times * encoded.customers // config.groups)
        slots = rich_workspace.slots_of_group(encoded.contents, customers, customers * times // 16)
        return int(rich_workspace.near_words(encoded.contents, customers, slots))

    least = rich_workspace.JOURNAL_WORDS
    usual, most = (max(words(encoded, times) for encoded in encodings) for times in (1, 2))
    return least, least + usual, least + most


def team_words(config: SearchConfig, genes: int) -> tuple[int, int, int]:
    """A team's fast memory for no group, an average one and nearly any. Others use plain memory."""
    usual, most = genes // config.groups, min(genes, 2 * genes // config.groups)
    least = workspace.JOURNAL_WORDS
    return least, least + words_of_group(usual, 8), least + words_of_group(most, 8 + most // 4)
