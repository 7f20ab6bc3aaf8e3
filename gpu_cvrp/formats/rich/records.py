"""A user's own records, or DataFrames with their fields as columns, as a reader's findings."""

from dataclasses import fields, replace
from typing import Any

from ...errors import InputError, nearest_name
from ...model.records import Depot, Order, Vehicle
from ...model.terms import numbered_loads
from ...model.validation import is_several


def read_records(orders: Any, vehicles: Any, depots: Any) -> dict[str, Any]:
    """The depots come first among the rows."""
    places, fleet = [*_listed(depots, Depot), *_listed(orders, Order)], _listed(vehicles, Vehicle)
    if not fleet or not places or not isinstance(places[0], Depot):
        raise InputError("A problem needs a depot and a vehicle.")
    amounts = [one.capacity for one in fleet]
    amounts += [
        both for one in places if isinstance(one, Order) for both in (one.delivery, one.pickup)
    ]
    names = list(dict.fromkeys(name for one in amounts if isinstance(one, dict) for name in one))
    count = max((len(one) for one in amounts if is_several(one)), default=1)
    for at, place in enumerate(places):
        goods = {
            k: v
            for k, v in vars(place).items()
            if k in ("delivery", "pickup") and isinstance(v, dict)
        }
        places[at] = replace(
            place, **{k: [v.get(name, 0) for name in names] for k, v in goods.items()}
        )
    found = {
        "ids": [place.id for place in places], "places": places, "fleet": fleet,
        "load_names": names or numbered_loads(count),
    }  # fmt: skip
    if any(place.location is not None for place in places):
        for place in places:
            if place.location is None:
                raise InputError(f'"{place.id}" has no location, and others have.')
        found["coordinates"] = [place.location for place in places]
    return found


def _listed(source: Any, kind: type) -> list[Any]:
    if hasattr(source, "itertuples"):
        known = [field.name for field in fields(kind)]
        for name in [name for name in source.columns if name not in known]:
            hint = nearest_name(str(name), known)
            raise InputError(f'{kind.__name__} has no field "{name}".{hint}')
        if "id" in known and "id" not in source.columns:
            source = source.assign(id=source.index)
        rows = source.astype(object).where(source.notna(), None).to_dict("records")
        return [kind(**{k: _whole(v) for k, v in row.items() if v is not None}) for row in rows]
    records = list(source) if is_several(source) else [source]
    if not all(isinstance(record, kind) for record in records):
        raise InputError(f"Expected a list of gpu_cvrp.{kind.__name__}, or a DataFrame of them.")
    return records


def _whole(value: Any) -> Any:
    """A column with gaps holds its counts as floats."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
