"""The tables that a day has beside those of a rich problem.

In the rich tables a day's order has one window, from its first opening to its last closing, and a
shipment's delivery picks up a negative amount. A shipment's pickup counts for both of its ends.
"""

from typing import Any, NamedTuple

from ..common.device import Array, inline_function, small
from ..common.tables import Small, Table, Tiny, amounts_in, table_of, words
from ..rich import data as rich
from ..rich.data import Leg, ProblemData, Window, at_pace, data_with, leg_at_pace, windows_in
from ..rich.variants import instead_of

SINGLE, PICKUP, DELIVERY = range(3)
"""The roles of an order. The last two are the ends of a shipment."""
ANY_TRIP, FROM_A_DEPOT, ABOARD, LEADS = range(4)
"""What an order asks of a vehicle that has already left. The one that *leads* is where it is now.
"""
ANYWHERE = -1


class Task:
    """What a day knows of a node, beside its `Place`."""

    partner: Small  # the node at the other end of its shipment
    first_gene: Small  # in a new island, where a delivery follows its pickup
    first_window: Small
    windows: Small
    address: Small
    usual_pool: Small  # 0 unless it is a regular customer of one vehicle
    role: Tiny
    boarding: Tiny
    rank: Tiny  # from 1, among the locked stops of its vehicle
    is_bound: Tiny  # to one vehicle
    change_cost: int  # if another than its usual vehicle serves it


class Work:
    service: int
    setup: int


class Driver:
    """What a day knows of a vehicle type."""

    first_break: Small
    breaks: Small
    first_work: Small
    has_left: Small
    next_depot: int  # the node that must follow the stop that leads, or ANYWHERE
    per_service: int
    metres: int  # a layer; 0 if its range limits the usual distances
    max_metres: int


class Break:
    """One of a vehicle's breaks. A last row follows them, of which only the first three fields
    count.
    """

    free_at: int  # when the route can start, if the earlier breaks lie before it
    ends_by: int  # when the route must be over, if this and the later ones lie after it
    earlier: int  # the length of the earlier breaks together
    duration: int
    first_window: Small
    windows: Small
    max_load_at: int  # 0 for no limit


class Travel:
    """The layers and the pace of one profile."""

    distances: Small
    times: Small
    pace: int


class DayContents:
    """The head of a day's packed tables."""

    tasks_at: Small
    windows_at: Small
    work_at: Small
    drivers_at: Small
    breaks_at: Small
    travel_at: Small
    max_loads_at: Small
    end_at: Small
    has_shipments: Small
    has_work: Small  # setups, times that depend on the vehicle, or a cost for them
    has_duties: Small
    has_max_loads: Small
    has_several_windows: Small
    has_layers: Small
    fewest_vehicles: Small
    order_weight: Small  # the excess of an order, beside which a route's is 1 if it counts


class Phase:
    """Where an island is in its search for fewer vehicles, in terms of the run's progress."""

    began: int  # the attempt at the present number of routes; 0 before the first
    ended: int  # the last attempt; 0 until then


class DayArrays(NamedTuple):
    words: Array  # [instance, word]
    layers: Array  # [instance, layer, from, to]: the matrices, if vehicles have different ones
    absences: Array  # [row, node]: what it counts to leave an order out, while routes are reduced
    phases: Table[Phase]  # [row]


class Day(NamedTuple):
    """One thread's view of a day's tables."""

    contents: DayContents
    tasks: Table[Task]  # [node]
    windows: Table[Window]
    work: Table[Work]  # [first_work + node]
    drivers: Table[Driver]  # [vehicle type]
    breaks: Table[Break]
    travel: Table[Travel]  # [profile]
    words: Table[int]
    layers: Table[int]
    width: int


contents_in, tasks_in, work_in = table_of(DayContents), table_of(Task), table_of(Work)
drivers_in, breaks_in, travel_in = table_of(Driver), table_of(Break), table_of(Travel)
TASK_WORDS, WINDOW_WORDS, WORK_WORDS = words(Task), words(Window), words(Work)
DRIVER_WORDS, BREAK_WORDS, TRAVEL_WORDS = words(Driver), words(Break), words(Travel)


@instead_of(rich.data_of)
def data_of(args: Any, run: int) -> ProblemData:
    instance = args.batch.instance_of[run]
    row, layers = args.day.words[instance], args.day.layers[instance]
    at = contents_in(row, 0, 1)[0]
    day = Day(
        at, tasks_in(row, at.tasks_at, (at.windows_at - at.tasks_at) // TASK_WORDS),
        windows_in(row, at.windows_at, (at.work_at - at.windows_at) // WINDOW_WORDS),
        work_in(row, at.work_at, (at.drivers_at - at.work_at) // WORK_WORDS),
        drivers_in(row, at.drivers_at, (at.breaks_at - at.drivers_at) // DRIVER_WORDS),
        breaks_in(row, at.breaks_at, (at.travel_at - at.breaks_at) // BREAK_WORDS),
        travel_in(row, at.travel_at, (at.max_loads_at - at.travel_at) // TRAVEL_WORDS),
        amounts_in(row, 0, at.end_at), amounts_in(layers, 0, layers.size),
        small(layers.shape[1] * at.has_layers),
    )  # fmt: skip
    return data_with(args.batch, args.packed, run, day)


@inline_function
def entry_of(day: Day, layer: int, origin: int, destination: int) -> int:
    return day.layers[(layer * day.width + origin) * day.width + destination]


@instead_of(rich.leg)
def leg(data: ProblemData, profile: int, origin: int, destination: int) -> Leg:
    if data.day.width == 0:
        return leg_at_pace(data, profile, origin, destination)
    travel = data.day.travel[profile]
    time = at_pace(entry_of(data.day, travel.times, origin, destination), travel.pace)
    return entry_of(data.day, travel.distances, origin, destination), time


@inline_function
def change_cost(data: ProblemData, vehicle_type: int, node: int) -> int:
    task = data.day.tasks[node]
    return task.change_cost * (task.usual_pool != data.vehicle_types[vehicle_type].pool)
