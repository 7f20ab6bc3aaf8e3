"""Which columns say where a row is. Each x goes with its y, and two places make a shipment."""

import re
from typing import NamedTuple

from ...diagnostics import Correction
from ..cells.times import is_blank
from ..cells.titles import Title, mentions, title_of
from ..options import Options
from ..roles import AXES, GLOBE, HOME_ROLES, PICKUP_AXES, PLANE, Role
from ..tables.degrees import angle_of, is_precise, pair_of
from ..tables.table import Column, InputTable, listing
from .evidence import Context, wholly
from .loads import mostly

OF_A_PICKUP = ("pickup", "origin", "sender")
OF_A_DELIVERY = ("delivery", "to")
WIDEST_REGION_DEGREES = 10


class Place(NamedTuple):
    kinds: tuple[str, ...]
    columns: tuple[Column, ...]

    def __str__(self) -> str:
        return listing(self.columns, " with ")

    def says(self, *senses: str) -> bool:
        return all(mentions(column.text, *senses) for column in self.columns)

    @property
    def is_constant(self) -> bool:
        """Whether it is the same in all rows. The first, which may be the depot, may have none."""
        return all(
            len(one.table.rows) > 1 and len(set(map(str, one.sample))) == 1 == len(one.texts)
            and not any(map(is_blank, one.cells[1:]))
            for one in self.columns
        )  # fmt: skip

    @property
    def is_chosen(self) -> bool:
        """Whether a flag gives it, or a title such as "lat" that says nothing else."""
        pairs = zip(self.kinds, self.columns, strict=True)
        return any(column in wholly(column.table, kind) for kind, column in pairs)

    def take(self, prefix: str = "") -> None:
        for kind, column in zip(self.kinds, self.columns, strict=True):
            column.role = Role(prefix + kind)

    def offer(self, prefix: str = "") -> Correction:
        pairs = zip(self.kinds, self.columns, strict=True)
        return sum((column.offer(prefix + kind) for kind, column in pairs), ())


def _is_only_drawn(options: Options) -> bool:
    """Whether the coordinates serve only for pictures, so that a gap must not stop the run."""
    return options.matrix is not None and options.map is None


def _on_axis(table: InputTable, kind: str, options: Options) -> list[Column]:
    """The columns that have this axis as their role, or whose titles and cells suggest it."""

    def fits(column: Column) -> bool:
        if not column.sample:
            return options.map is not None
        if _is_only_drawn(options):
            return all(map(angle_of, column.cells))
        most = float("inf") if kind in PLANE else 180
        return mostly(column, lambda cell: (one := angle_of(cell)) and abs(one.degrees) <= most)

    whole = [one for one in wholly(table, kind) if one.is_flagged or not mostly(one, pair_of)]
    found = [
        one for one in table.free if one not in whole and mentions(one.text, kind) and fits(one)
    ]
    # "Breite" may also be a parcel's width.
    precise = [one for one in found if any(is_precise(angle_of(cell)) for cell in one.sample)]
    is_needed = kind in GLOBE and (precise or whole or options.matrix is not None)
    precise += [one for one in found if mentions(one.text, *OF_A_PICKUP, *OF_A_DELIVERY, "depot")]
    return whole + (
        [one for one in found if one in precise or not one.sample] if is_needed else found
    )


def _rest_of(column: Column) -> list[str]:
    return title_of(column.text).without(*AXES, "filler", "unit")


def _places_in(table: InputTable, options: Options) -> list[Place]:
    """Columns whose titles differ only in the axis are a pair, and those left pair up in order."""
    places = []
    for kinds in (GLOBE, PLANE):
        firsts, seconds = (_on_axis(table, kind, options) for kind in kinds)
        firsts, seconds = (
            [c for c in firsts if c not in seconds],
            [c for c in seconds if c not in firsts],
        )
        for is_pair in (
            lambda one, other: one.role and other.role,
            lambda one, other: _rest_of(one) == _rest_of(other),
            lambda one, other: True,
        ):
            for first in list(firsts):
                if second := next((one for one in seconds if is_pair(first, one)), None):
                    places.append(Place(kinds, (first, second)))
                    firsts.remove(first)
                    seconds.remove(second)
    singles = table.having("coordinates") + [
        one for one in table.free if _holds_pairs(one, options)
    ]
    return places + [Place(("coordinates",), (column,)) for column in singles]


def _holds_pairs(column: Column, options: Options) -> bool:
    title = title_of(column.text)
    is_titled = title.has("coordinates") or any(all(map(title.has, two)) for two in (GLOBE, PLANE))
    has_gaps = _is_only_drawn(options) and not all(map(pair_of, column.cells))
    if has_gaps or not mostly(column, pair_of):
        return False
    return is_titled or any(all(map(is_precise, two)) for two in map(pair_of, column.sample) if two)


def find_places(table: InputTable, options: Options) -> list[Place]:
    """Give their roles to a row's place, to a pickup beside it, and to a depot in every row."""
    places = _places_in(table, options)
    flagged = table.having(*AXES)
    chosen = [one for one in places if set(flagged) & set(one.columns)] if flagged else []
    chosen = chosen or [one for one in places if one.is_chosen and not flagged]
    if len({one.kinds for one in chosen}) > 1 and not flagged:
        return _refuse(table, chosen, "there are both x/y and latitude/longitude.")
    if flagged and not chosen:
        return []
    varied = [one for one in places if not one.is_constant and not one.says("past", "billing")]
    if not (kinds := next((one.kinds for one in chosen + varied + places), None)):
        return _by_values(table) if options.matrix is None else []
    own = [one for one in chosen + [p for p in varied if p not in chosen] if one.kinds == kinds]
    own = (
        own
        or [one for one in places if one.kinds == kinds and not one.says(*OF_A_PICKUP)]
        or places
    )
    # Rows from many places to one are shipments too.
    if len(own) == 1 and own[0].says(*OF_A_PICKUP):
        own += [
            one
            for one in places
            if one.kinds == kinds and one.says(*OF_A_DELIVERY) and one not in own
        ]
    taken = _settle(table, own, chosen[:1], options)
    homes = [one for one in places if one not in taken and one.kinds == GLOBE and one.is_constant]
    if len(homes) == 1 and taken and kinds != PLANE and table.subject.name == "orders":
        for role, column in zip(HOME_ROLES, homes[0].columns, strict=True):
            column.role = Role(role)
    return taken


def _settle(
    table: InputTable, places: list[Place], chosen: list[Place], options: Options
) -> list[Place]:
    """Return the place that is taken, and after it the pickup's if rows have two."""
    cells = {tuple(tuple(map(str, c.sample)) for c in one.columns): one for one in reversed(places)}
    places = [one for one in places if one in cells.values()]
    pickups = [one for one in places if one.says(*OF_A_PICKUP, "from") and one not in chosen]
    others = [one for one in places if one not in pickups]
    deliveries = [one for one in others if one.says(*OF_A_DELIVERY)]
    if len(places) == 1 or table.having(*PICKUP_AXES) or table.subject.name != "orders":
        ends = (chosen or places)[:1] if chosen or len(places) == 1 else []
    elif len(pickups) == 1 and len(chosen or deliveries or others) == 1:
        ends = [*(chosen or deliveries or others), *pickups]
    elif chosen and (len(deliveries) != 1 or chosen[0].columns[0].is_flagged):
        ends = chosen
    elif len(places) == 2 and options.matrix is None:
        ends = sorted(
            places, key=lambda one: one.says(*OF_A_DELIVERY, "last end") - one.says("first end")
        )[::-1]
        message = (
            f"each row has two places, so it is taken as a shipment from {ends[1]} to {ends[0]}."
        )
        ends[0].columns[0].warn("two-places", message, ends[1].offer() + ends[0].offer("pickup_"))
    else:
        ends = []
    if not ends and options.matrix is None:
        return _refuse(table, places, f"{', '.join(map(str, places))} could each be the place.")
    for place, prefix in zip(ends, ("", "pickup_"), strict=False):
        place.take(prefix)
    for place in (
        one for one in places if ends and one not in ends and not one.says("pickup", "origin")
    ):
        message = f"the second place in {place} is not visited."
        place.columns[0].warn("two-places", message, ends[0].offer() + place.offer("pickup_"))
    return ends


def _refuse(table: InputTable, places: list[Place], complaint: str) -> list[Place]:
    columns = [column for place in places for column in place.columns]
    table.refuse("several-columns", complaint, *columns, offers=(one.offer() for one in places))
    return []


def _by_values(table: InputTable) -> list[Place]:
    """Two columns of precise numbers that lie close together are degrees, whatever their titles."""
    medians = {}
    for column in table.free:
        if mostly(column, lambda cell: is_precise(angle_of(cell))):
            values = sorted(angle.degrees for angle in map(angle_of, column.sample) if angle)
            quarter = len(values) // 4
            if values[-1 - quarter] - values[quarter] < WIDEST_REGION_DEGREES:
                medians[column] = values[len(values) // 2]
    columns = list(medians)
    if len(columns) not in (2, 4):
        return []
    places = [
        Place(
            GLOBE,
            tuple(sorted(two, key=lambda one: abs(medians[one]) > 90 or mentions(one.text, "lon"))),
        )
        for two in (columns[:2], columns[2:])
        if two
    ]
    for place in places:
        lat, lon = place.columns
        message = f"by their values, {lat} is taken as the latitude and {lon} as the longitude."
        swapped = [Place(GLOBE, (lon, lat)).offer()] * (len(places) == 1)
        lat.warn("guessed-column", message, *swapped)
    return _settle(table, places, [], Options())


def find_any_place(table: InputTable) -> None:
    """Find the coordinates of a table that need have none, such as a plan."""
    find_places(table, Options(matrix=True))
    for column in table.having("coordinates"):
        column.axes = axes_in(title_of(column.text))


def axes_in(title: Title) -> str | None:
    """The order of the axes in one cell, if the title names both."""
    said = [axis for word in title.words for axis in _axes_in_a_word(word)]
    return next(
        (",".join(two) for two in (GLOBE, GLOBE[::-1], PLANE) if tuple(said[:2]) == two), None
    )


def _axes_in_a_word(word: str) -> list[str]:
    parts = list(word) if word == "xy" else re.split("(lat(?:itude)?|lon(?:gitude|g)?|lng)", word)
    return [axis for part in parts for axis in (*GLOBE, *PLANE) if mentions(part, axis)]


def mark_ends(context: Context, ends: list[Place]) -> None:
    """Say which columns belong to a shipment's pickup and which to its delivery.

    The words that tell the titles of the two places apart mark other columns too.
    """
    words = [set(_rest_of(place.columns[0])) for place in ends] + [set(), set()]
    theirs = {
        word
        for word in words[1] - words[0]
        if not word.isdigit() and not mentions(word, "start", "place")
    }
    ours = {
        word
        for word in words[0] - words[1]
        if not word.isdigit() and not mentions(word, "end", "place")
    }
    for column in context.table.titled:
        title = title_of(column.text)
        is_a_place = title.has(*AXES, "address", "name") and not title.has(
            "delivery", "time", "window"
        )
        marks = ("pickup", "origin", "sender", *["from"] * is_a_place)
        pairs = list(zip(title.words, title.senses_by_word, strict=True))
        kept = [word for word, senses in pairs if word not in theirs and senses.isdisjoint(marks)]
        if len(kept) < len(pairs):
            column.end = "pickup"
        elif title.has("delivery") or ours & set(title.words) or (is_a_place and title.has("to")):
            column.end, kept = (
                "delivery",
                [word for word in kept if word not in ours] if not title.has("delivery") else kept,
            )
        elif "ready" in title.words:
            column.end = "both"
        if len(kept) < len(pairs):
            context.titles[column] = title_of(" ".join(kept) or "time")
