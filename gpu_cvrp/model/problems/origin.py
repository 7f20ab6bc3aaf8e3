"""What is known of a problem's source. It shapes the outputs, and never the routes' cost."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from .metrics import Floats


class Roads(Protocol):
    """A road network, with the times between a problem's places. Points are (lat, lon)."""

    seconds_spent: float  # on waiting for its server

    def minutes(self, origins: Floats, destinations: Floats) -> Floats | None:
        """The travel times, if they are known. The last axis holds a point."""

    def shapes(self, paths: Sequence[Floats]) -> list[Floats] | None:
        """Each path along the roads, or None, after a warning, if the server fails."""


class Bounds(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    def widened(self, degrees: float) -> "Bounds":
        """The bounds with a margin. Degrees east are mostly shorter, so they get twice as many."""
        return Bounds(
            self.south - degrees,
            self.west - 2 * degrees,
            self.north + degrees,
            self.east + 2 * degrees,
        )

    def holds(self, north: float, east: float) -> bool:
        return self.south <= north <= self.north and self.west <= east <= self.east


class Map(Protocol):
    """A map file, as far as a page needs it."""

    def background(self, bounds: Bounds) -> list[Any]:
        """The streets and the water within the bounds, in the form that the page draws."""


@dataclass(frozen=True, kw_only=True)
class VroomRequest:
    """What a VROOM problem asks of the search, and what the reply to it must repeat."""

    time_limit: float | None
    threads: int
    wants_shapes: bool
    has_free_time: bool  # whether some vehicle's time costs nothing
    loads: int
    locations: Sequence[Any]  # [place]: as the request wrote them
    indices: Sequence[int]  # [place]: in the request's matrices, or else among its distinct points
    has_matrices: bool
    has_distances: bool
    task_ids: Sequence[Any]  # [place]: a job, a pickup and a delivery may share one
    descriptions: Mapping[Any, Any]  # by a vehicle's name, or by the pair of that and a break's
    vehicle_ids: Mapping[Any, Any]  # by the vehicles' names, which are distinct


@dataclass(frozen=True, kw_only=True)
class Origin:
    roads: Roads | None = None
    map: Map | None = None
    roads_by_profile: Mapping[Any, Roads] = field(default_factory=dict)
    request: VroomRequest | None = None
    unit: str = ""  # of a matrix's distances, if it is known
    sheet_rows: Sequence[int] = ()  # each place's row in its table
    has_ids: bool = True  # if not, those row numbers serve as ids
    load_titles: Sequence[str] = ()
    restated: Sequence[str] = ()  # titles of columns that a route sheet shows in its own way
    contact_titles: Mapping[str, Sequence[str]] | None = None  # by role, where a table gave them
    vehicle_notes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # by name
