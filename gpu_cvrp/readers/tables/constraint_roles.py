"""Which columns of the orders are constraints, by the words of their titles and by their cells.

One that looks like a constraint gets a role, or is refused, or is left out with a warning.
"""

from itertools import product
from typing import NamedTuple

from ..cells.times import moment_of
from ..cells.titles import Pattern
from ..cells.words import answer_of, key_of
from ..options import Options
from ..roles import PICKUP_ROLES, Role
from .fleet import Fleet
from .loads import is_numeric
from .matching import NEEDS, names_in, need_in
from .ranks import is_pickup
from .table import Column, InputTable
from .time_roles import WINDOW_ROLES, find_service, find_windows, is_a_length

TIMED_OPTIONS = {"shift", "max_duration", "breaks"}
ONLY_KNOWN = "known to the fleet"
"""The name of the role of a column that was found by its skills, and may hold other words too."""
IN_A_VEHICLES_TITLE = ("vehicle", "type", "key", "name", "need", "size")


class Context(NamedTuple):
    """What is known apart from the column in question."""

    fleet: Fleet | None
    allows_unserved: bool
    is_timed: bool  # whether the times of the stops matter


SHIPMENTS = (
    "shipments. Give each a row with the coordinates of both ends, or two rows with one shipment "
    "id "
    "and the types pickup and delivery"
)
UNSUPPORTED = ", which the solver does not support"
MISPLACED_RULES = (
    (SHIPMENTS, Pattern("pickup|origin + lat|lon|x|y|coordinates")),
    (SHIPMENTS, Pattern("pickup|sender + address|place", only="key|order")),
    (SHIPMENTS, Pattern("pair", only="key|order|pickup|delivery")),
    (
        "breaks, which belong in --break or in the fleet",
        Pattern("break", only="driver|start|end|time|duration|window"),
    ),
    (
        "stops that are locked, which belong in the plan of --initial",
        Pattern("locked", only="route|order|vehicle|driver|sequence|end"),
    ),
    (
        f"optional orders with no prize{UNSUPPORTED}",
        Pattern("optional", lacks="skill", only="order"),
    ),
    (f"a limit on the vehicle's size{UNSUPPORTED}", Pattern("max + vehicle + size|weight")),
    (f"ride-time limits{UNSUPPORTED}", Pattern("max + travel|aboard", lacks="distance|money")),
    (f"ride-time limits{UNSUPPORTED}", Pattern("aboard + time|duration|time unit", lacks="past")),
    (f"soft time windows{UNSUPPORTED}", Pattern("soft + window|start|end|time|opening hour")),
    (f"time-dependent travel{UNSUPPORTED}", Pattern("traffic + speed|travel|factor")),
)
"""What the orders cannot ask for, with the titles that do."""
LINKS = set(product(("pickup", "after", "before"), ("id", "order", "stop")))
"""A title that ends so, as "deliver after stop" does, ties one row to another."""


def find_constraints(table: InputTable, options: Options, fleet: Fleet | None) -> None:
    """Judge the columns that have no role yet."""
    for column in table.free:
        if not column.says_nothing:
            _judge_unsupported(column, fleet)
    find_windows(table)
    allows_unserved = bool(options.rich.get("allow_unserved"))
    context = Context(fleet, allows_unserved, is_timed(table, options, fleet))
    find_service(table, context.is_timed)
    for column in table.free:
        if not column.says_nothing:
            any(judge(column, context) for judge in JUDGES)
    for kind in ("prize", "priority"):
        columns = table.having(kind)
        table.take(kind, [column for column in columns if column.is_flagged] or columns)
    for column in table.having("skills", "skill", "vehicle", "barred_vehicle", "driver"):
        if fleet is None:
            table.refuse_column(column, "needs vehicles that differ. Add --fleet")


def is_timed(table: InputTable, options: Options, fleet: Fleet | None) -> bool:
    """Whether some rule or cost depends on the times of the stops."""
    has_windows = table.having(
        *WINDOW_ROLES, "release", *(f"pickup_{role}" for role in WINDOW_ROLES)
    )
    return bool(has_windows or options.rich.keys() & TIMED_OPTIONS or (fleet and fleet.is_timed))


def _judge_unsupported(column: Column, fleet: Fleet | None) -> None:
    features = [feature for feature, pattern in MISPLACED_RULES if pattern.fits(column.title)]
    features += [SHIPMENTS] * (column.title.words[-2:] in LINKS)
    names_nothing = column.holds_answers and not is_numeric(column)
    if names_nothing or column.table.having("shipment", *PICKUP_ROLES):
        features = [feature for feature in features if feature != SHIPMENTS]
    if features and not (fleet is not None and fleet.names_vehicles(column)):
        column.table.refuse_column(column, f"suggests {features[0]}")


def _judge_setup(column: Column, context: Context) -> bool:
    if context.is_timed and column.title.has("setup") and column.mostly(is_a_length):
        column.role = None if column.title.has("money") else Role("setup")
    return column.role is not None


def _says_if_collected(column: Column) -> bool:
    is_no_amount = not is_numeric(column) or column.title.words[0] == "is"
    return is_pickup(column.text) and column.holds_answers and is_no_amount


def find_pickup_answers(table: InputTable) -> None:
    """A column of yes and no may say which rows are pickups."""
    for column in filter(_says_if_collected, table.free):
        if not (column.says_nothing or column.title.has("return")):
            column.role = Role("is_pickup")


def _judge_pickup(column: Column, context: Context) -> bool:
    title = column.title
    if not is_pickup(column.text) or _says_if_collected(column):
        return is_pickup(column.text)
    is_amount = column.mostly(lambda cell: (one := moment_of(cell)) and not one.is_clock)
    is_amount |= title.has("load") and is_numeric(column)
    is_of_goods = not title.has("key", "no key", "money", "time", "duration", "date")
    is_of_goods &= not {"cash", "cod"} & set(title.words)
    if (is_amount and is_of_goods) or key_of(column.text) in ("pickup", "backhaul"):
        column.role = Role("pickup")
    return True


def _judge_worth(column: Column, context: Context) -> bool:
    """A prize makes an order optional, so its title must be beyond doubt."""
    table, title = column.table, column.title
    if title.has("prize") and title.is_only("prize", "skipping", "order"):
        column.role = Role("prize")
    elif title.has("prize") and is_numeric(column):
        is_for_lateness = title.has("end", "start", "other time", "window")
        reason = (
            "soft time windows are not supported, so windows are never broken"
            if is_for_lateness
            else "its title is not clear"
        )
        table.warn(column, reason, *["prize"] * (not is_for_lateness))
    elif title.has("priority") and not context.allows_unserved:
        table.warn(column, "without --allow-unserved every order is served")
    elif title.has("priority") and title.is_only("priority", "order", "name", "type"):
        column.role = Role("priority")
    elif title.has("priority"):
        table.warn(column, "its title is not clear", "priority")
    return column.role is not None


def _judge_vehicle(column: Column, context: Context) -> bool:
    """A column that holds the fleet's own names or drivers says who serves an order."""
    table, title, fleet = column.table, column.title, context.fleet
    is_driver = title.has("driver") and title.is_only("driver", "key", "name", "need", "preferred")
    is_vehicle = title.has("vehicle") and title.is_only(*IN_A_VEHICLES_TITLE, "preferred", "barred")
    is_barred = title.has("barred") or (title.has("not") and title.has("need"))
    kind = "barred_vehicle" if is_barred else "driver" if is_driver else "vehicle"
    holds_names = fleet is not None and fleet.names_vehicles(column)
    if not (holds_names or is_vehicle or is_driver):
        return False
    if title.has("preferred", "past", "remark"):
        table.warn(column, "it names vehicles or drivers, but its title makes no rule of it", kind)
    elif holds_names or (fleet is not None and is_vehicle and not title.has("size")):
        column.role = Role(kind)
    elif is_driver and (title.has("need") or (fleet is not None and fleet.has_drivers)):
        table.refuse_column(
            column, "names drivers that no --fleet has. Give the fleet a driver column"
        )
    elif fleet is None and title.has("need") and "assigned" not in title.words:
        column.role = Role(kind)
    else:
        reason = (
            "it names nobody of the fleet" if fleet else "without --fleet all vehicles are alike"
        )
        table.warn(column, reason)
    return True


def _judge_need(column: Column, context: Context) -> bool:
    """A column of yes and no may say which orders need a skill."""
    table, title, fleet = column.table, column.title, context.fleet
    if not column.holds_answers or not any(map(answer_of, column.evidence)):
        return False
    is_a_need = title.has(*NEEDS) or (title.has("need") and not title.has("service", "time"))
    if fleet is None:
        if title.has(*NEEDS):
            table.warn(column, "without --fleet all vehicles are alike")
    elif title.has("not") and (is_a_need or fleet.skill_like(column.text)):
        table.refuse_column(column, "looks like the absence of a need. Turn its answers round")
    elif skill := fleet.skill_like(column.text):
        column.role = Role("skill", skill)
    elif title.has(*NEEDS):
        table.refuse_column(
            column,
            "looks like a skill, and no vehicle has one of that name. Add it to the fleet's skills",
            *(Role("skill", skill) for skill in sorted(fleet.skills)),
        )
    elif is_a_need or (fleet.skills and not (title.is_understood or table.having("skills"))):
        roles = (Role("skill", skill) for skill in sorted(fleet.skills))
        table.warn(column, "it might be a need, but no vehicle has a skill of that name", *roles)
    return column.role is not None or column.is_doubtful


def _judge_skills(column: Column, context: Context) -> bool:
    """A column that holds the fleet's own skills names needs, whatever its title."""
    table, title, fleet = column.table, column.title, context.fleet
    is_named = title.has("skill") or title.words in (("requires",), ("needs",))
    if is_named and title.is_only("skill", "need", "order", "vehicle", "driver"):
        column.role = Role("skills")
        return True
    is_text = not is_numeric(column) and not title.has("address", "place", "name")
    names = {name for cell in column.evidence for name in names_in(cell)} if is_text else set()
    if fleet is not None and any(map(fleet.skill_named, names)):
        if title.has("remark", "past", "preferred"):
            table.warn(column, "some of its text names a skill of the fleet", "skills")
        else:
            column.role = Role("skills", ONLY_KNOWN)
    elif is_named or (fleet is not None and any(map(need_in, names))):
        table.warn(column, "it looks like needs, but names no skill of a fleet", "skills")
    return column.role is not None


def _judge_the_rest(column: Column, context: Context) -> bool:
    table, title = column.table, column.title
    if title.has("route") and title.is_only("route", "key", "name", "need", "preferred"):
        table.warn(column, "the routes are planned anew. --initial starts from an earlier plan")
    elif title.has("sequence") and title.is_only("sequence", "order", "key", "route"):
        table.warn(column, "the order of the stops is planned anew")
    elif title.has("capacity") and title.is_only("capacity", "vehicle", "max"):
        table.warn(column, "only --capacity and --fleet say what a vehicle carries")
    return True


JUDGES = (
    _judge_setup, _judge_vehicle, _judge_pickup, _judge_worth, _judge_need, _judge_skills,
    _judge_the_rest,
)  # fmt: skip
"""Each judge says whether it has settled a column. The first that has is the last to be asked."""
