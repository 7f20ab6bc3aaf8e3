"""What a route of an earlier plan has done by now, and which breaks its driver is still owed."""

from collections.abc import Sequence
from dataclasses import replace

from ..amounts import exceeds
from ..problems.duties import Overdue, Past, Pause
from ..problems.records import Break
from .driven import Driven
from .route_schedule import RouteSchedule

LEEWAY = 0.01
"""A break that is overdue begins within this share of its length from the next chance."""


def past_of(route: RouteSchedule, driven: Driven, now: float) -> Past | None:
    """The times that are fixed, or None if the route has not begun. The goods are left out.

    All that has begun is fixed, with the stop that the vehicle is driving to.
    """
    visits, pauses = driven.visits, driven.pauses
    if visits[0].arrival >= now:
        return None
    done, next_depot = _last_fixed(route, driven, now)
    free_at, reached = visits[done].departure, None
    taken = {index: one for index, one in pauses.items() if one.before <= done}
    if next_depot is not None:
        if driven.delay:  # the way there keeps its stated length, whatever took that time
            taken |= {index: one for index, one in pauses.items() if one.before == done + 1}
            free_at = visits[done + 1].arrival - route.travel_times[done + 1]
        if done + 2 < len(route.places) and visits[done + 1].arrival < now:
            reached = visits[done + 1].arrival
    elif done + 2 == len(route.places) and free_at < now:  # it stands at the end of an open route
        begun = {index: one for index, one in pauses.items() if done < one.before}
        taken |= {k: one._replace(before=done + 1) for k, one in begun.items() if one.begins < now}
        # If it has gone on toward stops that are cancelled, it is as far away as it has driven.
        astray = min(now - free_at, driven.delay) if driven.delay > 0 else 0.0
        free_at = max([now, *(one.ends for one in taken.values())]) + astray
    earliest = max([now, free_at, *(one.ends for one in taken.values())])
    due, overdue = _breaks_due(route.vehicle.breaks, pauses, taken, earliest, now)
    return Past(
        places=tuple(route.places[1 : done + 1]),
        visits=tuple(one._replace(window=0) for one in visits[: done + 1]),
        pauses=tuple(one for _, one in sorted(taken.items()) if one.before),
        next_depot=next_depot,
        free_at=free_at,
        breaks=tuple(due),
        overdue=tuple(overdue),
        reached=reached,
    )


def _last_fixed(route: RouteSchedule, driven: Driven, now: float) -> tuple[int, int | None]:
    """The index of the last order that is fixed, and the depot that must follow it, if any."""
    visits, end = driven.visits, len(route.places) - 1
    ahead = next((at for at in range(1, end) if visits[at].departure >= now), end)
    if ahead == end:
        return end - 1, route.vehicle_type.end
    if not route.problem.places.is_depot[route.places[ahead]]:
        return ahead, None
    is_loading = visits[ahead].arrival + visits[ahead].wait < now
    return (ahead + 1, None) if is_loading else (ahead - 1, route.places[ahead])


def _breaks_due(
    breaks: Sequence[Break],
    pauses: dict[int, Pause],
    taken: dict[int, Pause],
    earliest: float,
    now: float,
) -> tuple[list[Break], list[Overdue]]:
    """The breaks that are not taken, each with the times at which it can still begin.

    One that has begun keeps its time. One whose window has passed begins at the next chance.
    """
    due, overdue, clock = list[Break](), list[Overdue](), earliest
    for index, rest in ((k, one) for k, one in enumerate(breaks) if k not in taken):
        if (pause := pauses.get(index)) and pause.begins < now:
            due.append(replace(pause.rest, windows=((pause.begins, pause.begins),)))
            clock = max(clock, pause.ends)
            continue
        windows = [
            (max(opens, earliest), closes)
            for opens, closes in rest.windows
            if not exceeds(clock, closes)
        ]
        due.append(
            replace(rest, windows=tuple(windows or [(clock, clock + LEEWAY * rest.duration)]))
        )
        if not windows:
            overdue.append(Overdue(rest, due[-1]))
        clock = max(clock, due[-1].windows[0][0]) + rest.duration
    # What has begun comes before what is made up for.
    return sorted(due, key=lambda one: min(one.windows[0][0], now)), overdue
