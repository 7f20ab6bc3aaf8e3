"""When nearly every order is served, the last few are squeezed in (after Nagata and Bräysy 2009).

Such an island serves all its orders, and anneals its violation with hardly a look at its cost. If
the violation never reaches 0, the island gives up its bent routes in the end, and goes through the
whole cooling in the time that is left.
"""

from typing import Any, NamedTuple

from ..common.device import Array, inline_function, wide
from ..hybrid.improve import MOST_PENALTY, Effort
from ..hybrid.islands import PRELUDE, WHOLE, temperature_at
from .violations import VIOLATION_BITS

BENT = 1 << 51
"""A state with a violation has at least this excess, so it is never a run's best solution."""
LAST_SQUEEZE = WHOLE * 5 // 8
"""Islands squeeze from the end of the prelude up to this progress."""
PENALTY_IN_ARCS = 8192
"""The penalty for leaving out an average order is so many short arcs."""
PENALTY_IN_COLDEST, LEVELS = 200, 128
"""The temperature falls by so many levels of warmth, until the penalty is so many times as high."""


class Situation(NamedTuple):
    """What a group knows of its island."""

    progress: int  # of the run, out of WHOLE
    excess: int
    warmth: Array
    day: Any  # what only the step for a day needs to know


@inline_function
def excess_with(excess: int, violation: int) -> int:
    """The excess by which a state ranks, if it has this violation."""
    return excess if violation == 0 else BENT + violation + (min(excess, WHOLE) << VIOLATION_BITS)


@inline_function
def _serves_nearly_all(effort: Effort, island: Situation) -> bool:
    return island.excess >= BENT or 0 < island.excess <= effort.parameters.few_orders


@inline_function
def may_squeeze(effort: Effort, island: Situation) -> bool:
    return PRELUDE < island.progress < LAST_SQUEEZE and _serves_nearly_all(effort, island)


@inline_function
def squeezing_heat(effort: Effort, island: Situation) -> tuple[int, int]:
    """The temperature and the penalty of a group that squeezes."""
    penalty = min(effort.parameters.spacing * PENALTY_IN_ARCS, MOST_PENALTY)
    left, length = LAST_SQUEEZE - island.progress, wide(LAST_SQUEEZE - PRELUDE)
    heat = temperature_at(penalty, island.warmth, wide(LEVELS), left, length)
    return heat // PENALTY_IN_COLDEST, penalty


@inline_function
def usual_temperature(effort: Effort, island: Situation) -> int:
    """The temperature of any other group. After a squeeze that has failed, it cools once more."""
    if island.progress < LAST_SQUEEZE or not _serves_nearly_all(effort, island):
        return effort.temperature
    parameters, left, length = (
        effort.parameters,
        WHOLE - island.progress,
        wide(WHOLE - LAST_SQUEEZE),
    )
    return temperature_at(parameters.coldest, island.warmth, parameters.hottest, left, length)
