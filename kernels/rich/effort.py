"""How a walk is set up, and how its penalties and bonuses follow its state and its temperature."""

from ..common.device import inline_function, wide
from ..hybrid.improve import RISE_BITS, TURNS, UNCHANGED, Effort, adapt_penalty
from .data import LONGEST
from .penalties import violation_costing
from .recreate import BONUS_BITS
from .squeeze import Situation, squeezing_heat, usual_temperature
from .step import Step
from .violations import FIRST_LOAD, TIME, VIOLATION_BITS, excess_of

TOLERANCE = 3 << VIOLATION_BITS
"""A route may bend its rules by so much, which is three orders."""
PROMISING_TEMPERATURES = 6
"""An insertion is priced if its violation may cost no more than so many, and one short arc."""
LARGE_GROUP_SLOWDOWN = 4
"""A group too large for a GPU's shared memory makes one step in so many, or all would wait."""
REMOVED_IN_A_SQUEEZE = 6
"""A squeezing group removes so many orders on average. It tries three reconnections for each ruin.
"""
ROUTE_BONUS, MOST_ROUTE_BONUS = 4 << BONUS_BITS, 3 << BONUS_BITS - 1
ORDER_BONUS, MOST_ORDER_BONUS = 1 << BONUS_BITS, 3 << BONUS_BITS - 3
"""The bonuses on prizes at a temperature of one short arc, and at most.

Heat makes routes dear, and a route is far easier to give up than to begin. So prizes count for much
more in a step that ends or begins a route. In other steps that would only keep too many routes.
"""


@inline_function
def set_effort(step: Step, effort: Effort, island: Situation, squeezes: bool) -> None:
    """Lane 0 sets up a walk, whose first state is in the tally."""
    tally, parameters = step.tally, effort.parameters
    is_large = step.customers > parameters.large_group
    steps = effort.steps // LARGE_GROUP_SLOWDOWN if is_large else effort.steps
    tally.turns, tally.keeps_best = steps * TURNS << wide(squeezes), wide(effort.keep_best)
    tally.removed, tally.attempts = parameters.removed, parameters.attempts
    tally.reach, tally.squeezes = parameters.reach, wide(squeezes)
    tally.temperature = usual_temperature(effort, island)
    tally.penalty, tally.penalty_growth = effort.penalty, 0
    if squeezes:
        tally.temperature, tally.penalty = squeezing_heat(effort, island)
        tally.removed = REMOVED_IN_A_SQUEEZE
        tally.load_slack = excess_of(step.data, FIRST_LOAD, wide(TOLERANCE))
        tally.time_slack = excess_of(step.data, TIME, wide(TOLERANCE))
    elif tally.walk_excess > 0:
        tally.penalty, tally.tolerance = UNCHANGED, 0
        tally.penalty_growth = (tally.temperature >> 2) + parameters.margin
    warmth = max(effort.temperature - 2 * parameters.coldest, 0)
    tally.route_bonus = min(ROUTE_BONUS * warmth // parameters.spacing, MOST_ROUTE_BONUS)
    tally.order_bonus = min(ORDER_BONUS * warmth // parameters.spacing, MOST_ORDER_BONUS)


@inline_function
def adapt(step: Step, spacing: int) -> None:
    """Lane 0 adapts the penalty to the state of the walk, and with it what is worth pricing."""
    tally = step.tally
    trouble = tally.walk_excess + tally.walk_violation
    # The penalty falls as fast as it rises, so it settles where half of the states are feasible.
    tally.penalty = adapt_penalty(tally.penalty, trouble, tally.temperature, wide(RISE_BITS))
    promising = min(PROMISING_TEMPERATURES * tally.temperature + spacing, LONGEST)
    violation = min(violation_costing(tally, promising), TOLERANCE)
    tally.tolerance = TOLERANCE
    tally.load_slack = excess_of(step.data, FIRST_LOAD, violation)
    tally.time_slack = excess_of(step.data, TIME, violation)
