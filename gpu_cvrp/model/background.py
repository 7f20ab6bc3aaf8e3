"""What is known of a problem beyond what decides its routes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from .metrics import Floats


class Roads(Protocol):
    """A road network, with the times between a problem's places. Points are (lat, lon)."""

    seconds_spent: float  # on waiting for its server

    def minutes(self, origins: Floats, destinations: Floats) -> Floats | None:
        """If they are known. The last axis holds a point, and the others broadcast."""

    def shapes(self, paths: Sequence[Floats]) -> list[Floats] | None:
        """Each path along the roads. None, after a warning, if they cannot be had."""


@dataclass(frozen=True, kw_only=True)
class Background:
    roads: Roads | None = None
    unit: str = ""  # of a matrix's distances, if it is known
    sheet_rows: Sequence[int] = ()  # each node's row in its table
    has_ids: bool = True  # or else those row numbers serve
    load_titles: Sequence[str] = ()
    restated: Sequence[str] = ()  # titles of columns that a driver's sheet shows in its own way
    vehicles: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # notes, by name
