"""Where the jobs and vehicles of a VROOM problem are, and the matrices between those places."""

from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...limits import LARGEST_NUMBER
from ...model.problems.metrics import Floats
from ...model.problems.profile import Profile
from .schema import Document, Parser, ProfileMatrices, VroomVehicle


class End(NamedTuple):
    """A task's place, or the start or the end of a vehicle."""

    entry: Any
    key: str  # "location", "start" or "end"
    noun: str  # "job", "pickup", "delivery" or "vehicle"

    @property
    def point(self) -> Any:
        return getattr(self.entry, self.key)

    @property
    def index(self) -> Any:
        return getattr(self.entry, f"{self.key}_index")

    @property
    def label(self) -> str:
        owner = f"{self.noun} {self.entry.id}"
        return owner if self.key == "location" else f"the {self.key} of {owner}"


def bases_of(vehicles: list[VroomVehicle]) -> list[End]:
    """The starts and the ends that the vehicles have."""
    ends = (End(one, key, "vehicle") for one in vehicles for key in ("start", "end"))
    return [end for end in ends if end.point is not None or end.index is not None]


def given_matrices(document: Document, profile: str, parser: Parser) -> dict[str, Floats]:
    """A profile's matrices by their names. There may be none."""
    by_profile = document.matrices or {profile: {"durations": document.matrix}}
    own = parser.parse(by_profile.get(profile, {}), ProfileMatrices, f'the matrices of "{profile}"')
    found: dict[str, Floats] = {}
    for name in (name for name in own.__struct_fields__ if getattr(own, name) is not None):
        try:
            matrix = found[name] = np.array(getattr(own, name), float)
        except (TypeError, ValueError, OverflowError):
            matrix = found[name] = np.empty(0)
        is_square = matrix.ndim == 2 and matrix.shape == next(iter(found.values())).shape[:1] * 2
        if not is_square or not (matrix >= 0).all():
            raise InputError(
                f'the "{name}" must be square matrices of one size, of numbers from 0.'
            )
    return found


def index_by_points(ends: list[End]) -> None:
    """With no matrix, the entries at one point share an index."""
    indices: dict[tuple[float, ...], int] = {}
    for end in ends:
        if not _is_on_earth(end.point):
            raise InputError(f'with no matrix, {end.label} needs a "{end.key}" as [lon, lat].')
        setattr(end.entry, f"{end.key}_index", indices.setdefault(tuple(end.point), len(indices)))


def road_matrices(ends: list[End], roads: Any) -> dict[str, Floats]:
    """The roads' whole seconds and metres between some places, as VROOM has them."""
    if not all(_is_on_earth(end.point) for end in ends):
        raise InputError('--osrm needs the "location", "start" and "end" as [lon, lat].')
    points = np.array([end.point[::-1] for end in ends], float).reshape(-1, 2)
    depots = [at for at, end in enumerate(ends) if end.key != "location"]
    metres, seconds = roads.measure(points, [end.label for end in ends], depots, True)
    return {"distances": np.floor(metres + 0.5), "durations": np.floor(seconds + 0.5)}


def require_indices(ends: list[End], size: int) -> None:
    for end in ends:
        if end.index is None or end.index >= size:
            owner = f"{end.noun} {end.entry.id}"
            raise InputError(f'{owner} needs a "{end.key}_index" from 0 to {size - 1}.')


def geometry(points: list[Any]) -> Profile:
    """Beside a matrix, locations only serve for maps, and may lie on a plane."""
    if all(map(_is_on_earth, points)):
        return Profile([one[::-1] for one in points], metric="great-circle")
    return Profile(points if all(map(_is_a_pair, points)) else None)


def _is_a_pair(point: Any) -> bool:
    is_two = isinstance(point, list) and len(point) == 2
    return is_two and all(type(one) in (int, float) and abs(one) <= LARGEST_NUMBER for one in point)


def _is_on_earth(point: Any) -> bool:
    return _is_a_pair(point) and abs(point[0]) <= 180 and abs(point[1]) <= 90
