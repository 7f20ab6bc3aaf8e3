"""Which rows belong together: the two ends of a shipment, or the items of one order."""

from ...model.amounts import name_some
from ...model.labels import text_of
from ..cells.times import is_blank
from ..cells.titles import means, mentions, title_of
from ..cells.words import key_of
from ..roles import ADDRESS_ROLES, AXES, PICKUP_AXES, Role
from ..tables.items import AMOUNT_ROLES, rows_by_value
from ..tables.shipments import lie_apart, pickup_rows
from ..tables.table import Column, InputTable

NO_SHIPMENT_ID = ("load", "vague load", "time", "window", "duration", "service", "address", "money")


def find_shipments(table: InputTable) -> None:
    """Find the column in which a pickup and a delivery share a value."""
    if table.having(*PICKUP_AXES):
        return
    titled = [one for one in table.free if _is_of_shipments(one)]
    for column in table.having("shipment") or titled:
        if not pickup_rows(table):
            _find_pickup_word(column)
    if not (pickups := set(pickup_rows(table))):
        return
    _warn_of_unknown_types(table)
    if table.having("shipment"):
        return
    named, evident = [], []
    for column in table.free:
        title, pairs = title_of(column.text), _pairs_in(column, pickups)
        is_a_key = title.has("key", "order") and not title.has("no key", "name")
        if pairs and (is_a_key or title.has("shipment", "pair")):
            named.append(column)
        elif len(pairs) == len(pickups) > 1 and not title.has(*NO_SHIPMENT_ID):
            evident.append(column)
    ids = [column for column in table.having("id") if _pairs_in(column, pickups)]
    table.take(Role("shipment"), [one for one in named if one in titled] or named or ids)
    for column in table.having("shipment"):
        column.lenient = not (column.is_flagged or mentions(column.text, "shipment", "pair"))
        for name, rows in rows_by_value(column).items() if column.lenient else ():
            if len(pickups.intersection(rows)) == 1 == len(rows) - 1 and not lie_apart(table, rows):
                message = (
                    f'the two rows of "{name}" are at one place, so they are taken for two orders.'
                )
                column.warn("two-places", message, column.offer("shipment"))
    for column in evident[:1] if not named else ():
        column.refuse(
            "unclear-column", "joins each pickup with a delivery, as shipments' ids do", "shipment"
        )


def _is_of_shipments(column: Column) -> bool:
    return mentions(column.text, "shipment", "pair") and not mentions(column.text, *NO_SHIPMENT_ID)


def _pairs_in(column: Column, pickups: set[int]) -> list[list[int]]:
    is_named = mentions(column.text, "shipment", "pair")
    return [
        rows
        for rows in rows_by_value(column).values()
        if 0 < len(pickups.intersection(rows)) < len(rows)
        and (is_named or (len(rows) == 2 and lie_apart(column.table, rows)))
    ]


def _find_pickup_word(ids: Column) -> None:
    """Where each id stands twice, a type that is not the delivery's is the pickup's."""
    table, pairs = ids.table, [rows for rows in rows_by_value(ids).values() if len(rows) > 1]
    if not pairs or not all(len(rows) == 2 and lie_apart(table, rows) for rows in pairs):
        return
    for column in table.having("type") + table.free:
        (words, *others) = {frozenset(text_of(column.cells[at]) for at in rows) for rows in pairs}
        if (
            others
            or len(words) != 2
            or not (column.role or len(pairs) > 1 or mentions(column.text, "type"))
        ):
            continue
        unknown = sorted(
            word for word in words if not (means(word, "delivery") or key_of(word) == "d")
        )
        if len(unknown) == 1:
            column.role, column.words = Role("type"), tuple(unknown)
            column.warn(
                "guessed-column", f'"{unknown[0]}" in column {column} is taken to mean a pickup.'
            )
        else:
            complaint = f"pairs rows, but it is not known which of {name_some(unknown)} in {column}"
            ids.refuse(
                "unknown-word",
                f'{complaint} is the pickup. Write "pickup", or state the word in a column file',
            )
        return
    if len(pairs) > 1 and not ids.role:
        ids.leave_out("unused-rule", 'it pairs rows, but no column of types says "pickup" of any')


def _warn_of_unknown_types(table: InputTable) -> None:
    for column in table.having("type"):
        known = ("pickup", "delivery", "depot", "order", "name", "service")
        unknown = sorted(
            one for one in column.texts if not means(one, *known) and one not in column.words
        )
        if unknown and not column.words and any(means(one, "pickup") for one in column.texts):
            column.warn(
                "unknown-word", f"{name_some(unknown)} in column {column} is taken for a delivery."
            )


def find_items(table: InputTable) -> None:
    """Rows are the items of an order if they share its id, and give its place once or alike."""
    places = table.having(*AXES) or table.showing(*ADDRESS_ROLES)
    has_items = any(mentions(one.text, "item") for one in table.titled)
    if not places or table.having("shipment") or pickup_rows(table):
        return
    ranked = sorted(table.free, key=lambda one: not mentions(one.text, "order"))
    for column in table.having("id") or ranked:
        title = title_of(column.text)
        is_an_order = title.has("order") and title.is_only("order", "key", "name")
        may_be = (
            column.role
            or is_an_order
            or (title.is_only("key", "name") and title.has("key", "name"))
        )
        groups = (
            [rows for rows in rows_by_value(column).values() if len(rows) > 1] if may_be else []
        )
        seen = [
            [
                cells
                for at in rows
                if not all(map(is_blank, cells := tuple(str(one.cells[at]) for one in places)))
            ]
            for rows in groups
        ]
        is_once = any(len(own) < len(rows) for own, rows in zip(seen, groups, strict=True))
        if (
            groups
            and all(len(set(own)) == 1 for own in seen)
            and (is_once or (has_items and (is_an_order or column.role)))
        ):
            column.role, column.items = Role("id"), True
            for load in table.having(*AMOUNT_ROLES):
                _mark_if_repeated(load, groups)
            return


def _mark_if_repeated(load: Column, groups: list[list[int]]) -> None:
    """An export may repeat the whole order's weight in the row of each item."""
    is_repeated = all(len({str(load.cells[at]) for at in rows}) == 1 for rows in groups)
    if is_repeated and mentions(load.text, "total", "order") and not mentions(load.text, "item"):
        load.per_order = True
        load.warn(
            "guessed-column", f"{load} is the same for all items of an order, so it counts once."
        )
