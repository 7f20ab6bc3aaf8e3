"""What the roles of a table's columns must fulfil, whether they were guessed or stated."""

from ..options import Options
from ..roles import AXES, GLOBE, PICKUP_AXES, PICKUP_ROLES, PLANE, Role
from .table import InputTable, listing

LARGEST_SPEED_FACTOR = 2.5
FOR_A_FLEET = ("skills", "skill", "vehicle", "barred_vehicle", "driver")


def check_repeats(table: InputTable) -> None:
    for kind in sorted(table.subject.singles - {"demand"}):
        table.take(Role(kind), table.having(kind))


def check_places(table: InputTable, options: Options) -> None:
    """Without a matrix, each row needs one place, and a pickup beside it one of the same kind."""
    ours, theirs = table.having(*AXES), table.having(*PICKUP_AXES)
    kinds = sorted(one.kind for one in ours)
    if table.doubts or not (ours or theirs or options.matrix is None):
        return
    if not ours and (addresses := table.showing("address", "postcode", "town")):
        table.refuse(
            "no-places",
            f"there are addresses ({listing(addresses)}) but no coordinates. To look them up, "
            "add --map REGION.osm.pbf, and if need be --column address=TITLE.",
        )
    elif not ours:
        flags = "{} and {} if they are degrees, or {} and {} on a plane"
        advice = flags.format(*map(table.flag_for, (*GLOBE, *PLANE)))
        complaint = f"there are no coordinates among {listing(table.titled)}."
        table.refuse("no-places", f"{complaint} Name them with {advice}, or add --matrix.")
    elif kinds in (["lat"], ["lon"], ["x"], ["y"]):
        (lacking,) = set(GLOBE if kinds[0] in GLOBE else PLANE) - set(kinds)
        complaint = f"no {table.subject.roles[lacking]} column among {listing(table.titled)}."
        table.refuse("no-places", f"{complaint} Name it with {table.flag_for(lacking)}.")
    elif tuple(kinds) not in (GLOBE, PLANE, ("coordinates",)):
        table.refuse("several-columns", f"{listing(ours)} are more than one place. Name just one.")
    elif table.having(*PICKUP_ROLES) and sorted(one.kind[7:] for one in theirs) != kinds:
        table.refuse(
            "unlike-places",
            "a shipment in one row needs the same kind of coordinates for its pickup "
            f"({listing(theirs) or 'none'}) and its delivery ({listing(ours)}). "
            "Otherwise give it two rows.",
        )


def check_orders(table: InputTable, has_fleet: bool) -> None:
    starts, ends = table.having("window_start"), table.having("window_end")
    if max(len(starts), len(ends)) > 1 and len(starts) != len(ends):
        offers = (column.offer("note") for column in starts + ends)
        complaint = f"{listing(starts + ends)} do not pair up as windows."
        table.refuse("unpaired-windows", complaint, offers=offers)
    for column in () if has_fleet else table.having(*FOR_A_FLEET):
        column.refuse("needs-fleet", "needs vehicles that differ. Add --fleet")


def check_fleet(table: InputTable, options: Options) -> None:
    """The fleet's speeds give way to a flag for the travel times."""
    flags = [f"--{name}" for name in ("speed", "durations") if name in options.rich]
    flags += ["--osrm"] * bool(options.osrm)
    for column in table.having("speed"):
        if flags:
            column.leave_out("overridden", f"the travel times are those of {flags[0]}")
        elif 0 < max(column.amounts, default=0) <= LARGEST_SPEED_FACTOR:
            column.refuse("unclear-column", "holds factors, and a speed is in km/h", "speed_factor")
    unnamed = [column for column in table.columns if column.role == Role("capacity")]
    for column in unnamed if unnamed[1:] else ():  # their units tell them apart
        column.role = Role("capacity", column.unit or "")
    first = {column.role: column for column in reversed(table.having("capacity"))}
    for column in table.having("capacity"):
        if (other := first[column.role]) is not column:
            column.refuse("several-columns", f"is a second capacity for the load of {other}")
