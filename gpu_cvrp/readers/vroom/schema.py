"""The objects of a VROOM problem, with their keys."""

import logging
import math
from typing import Annotated, Any, Literal, TypeVar

from msgspec import Meta, Struct

from ...errors import InputError, errors_about, nearest_name
from ...model.problems import schema as checking
from ...model.problems.records import ALWAYS
from ...model.problems.schema import Capacities, Goods, Limit, Number, Period, Periods, Priority

log = logging.getLogger(__name__)

Entry = TypeVar("Entry", bound=Struct)
Index = Annotated[int, Meta(ge=0, description="a whole number from 0")]
Id = Annotated[int | str, Meta(description="a whole number or a text")]
Setting = Annotated[float, Meta(ge=0, le=1e9, description="a number from 0")]
Objects = Annotated[list[Any], Meta(description="a list")]
Object = Annotated[dict[str, Any], Meta(description="an object")]

HOUR = 3600
USUAL_PROFILE = "car"
ByType = Annotated[dict[str, Number], Meta(description="an object with a time for each type")]
Factor = Annotated[float, Meta(ge=1e-3, le=5, description="a number from 0.001 to 5")]


class Document(Struct):
    vehicles: Objects
    jobs: Objects | None = None
    shipments: Objects | None = None
    matrices: Object | None = None
    matrix: Any = None
    options: Any = {}


class Task(Struct):
    """A task is a job, or one end of a shipment."""

    id: Id
    description: Any = None
    location: Any = None
    location_index: Index | None = None
    setup: Number = 0
    service: Number = 0
    setup_per_type: ByType = {}
    service_per_type: ByType = {}
    time_windows: Periods = []


class Job(Task):
    delivery: Goods | None = None
    amount: Goods | None = None  # an older name for the delivery
    pickup: Goods | None = None
    skills: Any = ()
    priority: Priority = 0


class VroomShipment(Struct):
    pickup: Annotated[Any, Meta(description="an object")]
    delivery: Annotated[Any, Meta(description="an object")]
    amount: Goods | None = None
    skills: Any = ()
    priority: Priority = 0


class VroomBreak(Struct):
    id: Id
    description: Any = None
    time_windows: Periods = []
    service: Number = 0
    max_load: Capacities | None = None


class VehicleStep(Struct):
    """The times of a step count only in the plan mode."""

    type: Annotated[
        Literal["start", "job", "pickup", "delivery", "break", "end"],
        Meta(description="start, job, pickup, delivery, break or end"),
    ]
    id: Id | None = None
    service_at: Any = None
    service_after: Any = None
    service_before: Any = None


class Costs(Struct):
    fixed: Number = 0
    per_hour: Number = HOUR
    per_task_hour: Number = 0
    per_km: Number = 0


class VroomVehicle(Struct):
    id: Id
    description: Any = None
    profile: Any = USUAL_PROFILE
    type: Any = None
    start: Any = None
    start_index: Index | None = None
    end: Any = None
    end_index: Index | None = None
    capacity: Capacities = 0
    costs: Any = {}
    skills: Any = ()
    time_window: Period = ALWAYS
    max_tasks: Limit = math.inf
    max_travel_time: Limit = math.inf
    max_distance: Limit = math.inf
    speed_factor: Factor = 1.0
    breaks: Objects = []
    steps: Objects = []


class ProfileMatrices(Struct):
    durations: Any = None
    distances: Any = None
    costs: Any = None


class ServerOptions(
    Struct, rename={"shapes": "g", "time_limit": "l", "threads": "t", "level": "x"}
):
    """The options of vroom-express. Its level of exploration has no meaning here."""

    shapes: Any = False
    time_limit: Setting | None = None
    threads: Setting = 0
    level: Any = None


class Parser:
    """Turns JSON objects into structs. It warns once of each key that VROOM does not have."""

    def __init__(self, source: str) -> None:
        self.source, self._warned = source, set[tuple[type, str]]()

    def parse(self, entry: Any, schema: type[Entry], place: str) -> Entry:
        """A null counts as absent. The plan mode may be named only to turn it off."""
        if not isinstance(entry, dict):
            raise InputError(f"{place} must be an object.")
        given = {k: v for k, v in entry.items() if v is not None}
        keys = schema.__struct_encode_fields__
        for key in (key for key in given if key not in keys):
            if key == "c" and schema is ServerOptions:
                if given[key]:
                    raise InputError(f'the key "c" (the plan mode) of {place} is not supported.')
            elif (schema, key) not in self._warned:
                self._warned.add((schema, key))
                log.warning(
                    f'{self.source}: VROOM has no key "{key[:40]}" (in {place}), so it is ignored.'
                    + nearest_name(key, keys)
                )
        with errors_about(place):
            return checking.converted(given, schema)

    def parse_all(
        self, entries: list[Any], schema: type[Entry], noun: str, most: int
    ) -> list[Entry]:
        if len(entries) > most:
            raise InputError(f"{len(entries):,} {noun}s are over the limit of {most:,}.")
        for number, entry in enumerate(entries, 1):
            if not isinstance(entry, dict) or type(entry.get("id")) not in (int, str):
                raise InputError(f'{noun} number {number} needs an "id".')
        return [self.parse(entry, schema, f"{noun} {entry['id']}") for entry in entries]
