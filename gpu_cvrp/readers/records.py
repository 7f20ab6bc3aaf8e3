"""A user's own records, or DataFrames with their fields as columns, as a problem."""

from dataclasses import fields, replace
from typing import Any

from ..errors import InputError, errors_about, nearest_name
from ..model.labels import is_several
from ..model.problems.conversion import bare_problem, numbered_loads
from ..model.problems.problem import Problem
from ..model.problems.profile import Profile
from ..model.problems.records import Depot, Order, Shipment, Vehicle
from ..model.problems.shipments import as_an_end
from .options import Options
from .overrides.applying import Records, apply_options

GOODS = ("delivery", "pickup")
NEEDS = ("skills", "prize", "priority", "vehicle")


def read_records(
    orders: Any, vehicles: Any, depots: Any, name: str, metric: str, options: Options
) -> Problem:
    """The problem of these records. The depots come first among its places."""
    stops = [stop for one in _listed(orders, Order, Shipment) for stop in _stops_of(one)]
    stops, fleet = _with_promises(stops, _listed(vehicles, Vehicle))
    places = [*_listed(depots, Depot), *stops]
    if not fleet or not places or not isinstance(places[0], Depot):
        raise InputError("A problem needs a depot and a vehicle.")
    amounts = [one.capacity for one in fleet]
    amounts += [getattr(one, goods, 0) for one in places for goods in GOODS]
    names = list(dict.fromkeys(name for one in amounts if isinstance(one, dict) for name in one))
    count = max((len(one) for one in amounts if is_several(one)), default=1)
    records = Records(
        [_by_load(one, names) for one in places], names or numbered_loads(count), fleet
    )
    profile = Profile(_locations(places), metric=metric)
    with errors_about(name):
        problem = bare_problem(name, places, profile)
    return apply_options(problem, options, name, records=records)


def _stops_of(record: Order | Shipment) -> list[Order]:
    if isinstance(record, Order):
        return [record]
    stops, needs = list[Order](), {name: getattr(record, name) for name in NEEDS}
    for word, end in (("pickup", record.pickup), ("delivery", record.delivery)):
        end = end if isinstance(end, Order) else Order(f"{record.id} {word}", end)
        if any(vars(end)[name] != getattr(Order, name) for name in (*NEEDS, *GOODS)):
            raise InputError(
                f'Shipment "{record.id}": its amount and its needs belong to it, '
                f"and not to its {word}."
            )
        stops.append(as_an_end(end, record.id, word == "pickup", **needs, pickup=record.amount))
    return stops


def _with_promises(orders: list[Order], fleet: list[Vehicle]) -> tuple[list[Order], list[Vehicle]]:
    """Naming an order's vehicle gives just that one a skill of its own."""
    names = {str(order.vehicle) for order in orders if order.vehicle is not None}
    for name in sorted(names - {str(vehicle.name) for vehicle in fleet}):
        raise InputError(
            f'An order is promised to the vehicle "{name}", which the fleet does not have.'
        )

    def skilled(record: Any, name: Any) -> Any:
        if name is None or str(name) not in names:
            return record
        own = record.skills if is_several(record.skills) else [record.skills]
        return replace(record, skills=[*own, f"being {name}"])

    return [skilled(one, one.vehicle) for one in orders], [skilled(one, one.name) for one in fleet]


def _by_load(place: Any, names: list[str]) -> Any:
    """The record with lists in place of any amounts that name their loads."""
    named = {goods: own for goods in GOODS if isinstance(own := getattr(place, goods, 0), dict)}
    lists = {goods: [own.get(name, 0) for name in names] for goods, own in named.items()}
    return replace(place, **lists) if lists else place


def _locations(places: list[Any]) -> list[Any] | None:
    lacking = [place.id for place in places if place.location is None]
    if 0 < len(lacking) < len(places):
        raise InputError(f'"{lacking[0]}" has no location, and others have.')
    return None if lacking else [place.location for place in places]


def _listed(source: Any, record: type, *others: type) -> list[Any]:
    if hasattr(source, "itertuples"):
        record = Shipment if others and "amount" in source.columns else record
        known = [field.name for field in fields(record)]
        for name in [name for name in source.columns if name not in known]:
            hint = nearest_name(str(name), known)
            raise InputError(f'{record.__name__} has no field "{name}".{hint}')
        if "id" in known and "id" not in source.columns:
            source = source.assign(id=source.index)
        rows = source.astype(object).where(source.notna(), None).to_dict("records")
        return [record(**{k: _whole(v) for k, v in row.items() if v is not None}) for row in rows]
    records = list(source) if is_several(source) else [source]
    if not all(isinstance(one, (record, *others)) for one in records):
        raise InputError(f"Expected a list of gpu_cvrp.{record.__name__}, or a DataFrame of them.")
    return records


def _whole(value: Any) -> Any:
    """A column with gaps holds its counts as floats."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
