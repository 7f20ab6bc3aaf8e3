"""One revision of a plan, as it is stored. A change here needs a new version of the store."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Kind = Literal["orders", "fleet", "depots"]
Cell = str | int | float | bool
Text = Annotated[str, Field(max_length=200)]
Amount = Annotated[float, Field(ge=0, le=1e18)]
Count = Annotated[int, Field(ge=1, le=10**9)]


class Strict(BaseModel):
    """A key that is not known is an error, so that no rule is silently ignored."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Rules(Strict):
    """The flags of `gpu-cvrp run` that a request may give. None names a file or a server."""

    depot_at: Text | None = Field(default=None, title="Depot's place", examples=["60.17, 24.94"])
    depot: Text | None = Field(default=None, title="Depot's id")
    capacity: Amount | dict[Text, Amount] | None = Field(
        default=None, title="Capacity", examples=[900]
    )
    vehicles: Count | None = Field(default=None, title="Number of vehicles")
    speed: Amount | None = Field(default=None, title="Speed in km/h", examples=[30])
    shift: Text | None = Field(default=None, title="Shift", examples=["08:00-17:00"])
    breaks: list[Text] = Field(
        default=[], title="Breaks", examples=[["11:30-12:30=45"]], max_length=31
    )
    service_time: Amount | None = Field(default=None, title="Minutes for each order")
    setup_time: Amount | None = Field(default=None, title="Minutes for each door")
    loading_time: Amount | None = Field(default=None, title="Minutes of loading")
    max_duration: Text | None = Field(
        default=None, title="Longest time of a route", examples=["8h"]
    )
    max_distance: Amount | None = Field(default=None, title="Longest distance of a route")
    max_stops: Count | None = Field(default=None, title="Most stops of a route")
    time_unit: Literal["seconds", "minutes", "hours"] | None = Field(
        default=None, title="Unit of plain times"
    )
    decimal: Literal[".", ","] | None = Field(default=None, title="Decimal mark")
    reload: bool = Field(default=False, title="Vehicles may reload")
    open_routes: bool = Field(default=False, title="Routes end at their last stop")
    split_orders: bool = Field(default=False, title="Split orders that are too large")
    allow_unserved: bool = Field(default=False, title="Leave out what does not fit")
    fewest_vehicles: bool = Field(default=False, title="Use the fewest vehicles")
    straight_lines: bool = Field(default=False, title="Straight lines in place of roads")


class Table(Strict):
    name: str  # of the file that it came from
    delimiter: str = ""
    rows: list[list[Cell]]  # with the empty ones, so that each keeps its number
    edits: int = 0  # that were made by hand since it was read from its file


class PlannedRoute(Strict):
    """A route with its times and goods, from which the past follows when it is planned again."""

    vehicle: str | int | None
    start: str | int | None
    stops: list[str | int]
    leaves: float | None = None
    arrivals: list[float] = []
    departures: list[float] = []
    breaks: list[float] = []  # when each begins
    returns: float | None = None
    deliveries: dict[str, list[float | None]] = {}  # by load and stop; none in a store of version 1
    pickups: dict[str, list[float | None]] = {}
    shipments: list[str | int | None] = []


class StoredLeftover(Strict):
    """Goods that a vehicle carries and does not deliver."""

    id: str | int
    amounts: dict[str, float]
    vehicle: str | int
    start: str | int | None
    route: int | None
    after_stop: int | None
    back: float | None


class SearchRecord(Strict):
    state: Literal["running", "solved", "failed"] = "running"
    error: str | None = None
    error_row: int | None = None  # of the orders
    remarks: list[str] = []
    seed: int = 1
    generations: int = 0
    seconds: float = 0
    stopped_by: str = "interrupt"
    backend: str = ""


class Day(Strict):
    name: str
    is_example: bool = False
    tables: dict[Kind, Table] = {}
    roles: dict[Kind, dict[str, str]] = {}  # those that the user chose, by the columns' titles
    column_file: str | None = None  # as TOML; the roles that were chosen are edits of it
    rules: Rules = Rules()
    problem: str | None = None  # VROOM's JSON, in place of tables and rules
    pins: dict[str, tuple[float, float]] = {}  # the places that the user gave, by address
    driver_columns: list[str] = []
    routes: list[PlannedRoute] = []
    leftovers: list[StoredLeftover] = []
    locked: list[str] = []
    now: str | None = None
    notices: list[str] = []  # of what was carried over or replaced, until a search has ended
    search: SearchRecord | None = None  # if one gave these routes, and nothing has changed since
