"""An address's place: the row's own, the user's earlier correction, or else the map's."""

import logging
from collections.abc import Mapping
from contextlib import ExitStack
from functools import cache, cached_property
from typing import Any, NamedTuple

from ...errors import InputError
from . import corrections
from .entries import Point, metres_between
from .extract import Extract
from .geocoder import GIVEN, REMEMBERED, Geocoder, Match
from .readings import Address

log = logging.getLogger(__name__)


MOVED_METRES = 5


class Placed(NamedTuple):
    row: int
    end: str  # "pickup ", or nothing
    address: Address
    match: Match


class Locator(ExitStack):
    """On leaving, it keeps the corrections that it has seen. `pins` come before the kept ones."""

    def __init__(self, extract: Extract, pins: Mapping[str, Point]) -> None:
        super().__init__()
        self._extract, self._pins, self._learnt = extract, pins, dict[str, Point]()
        self.callback(self._keep)

    @cached_property
    def _find(self) -> Any:
        return cache(Geocoder(self.enter_context(self._extract.index())).find)

    @cached_property
    def _known(self) -> dict[str, Point]:
        pins = {corrections.key_of_address(text): point for text, point in self._pins.items()}
        return corrections.recall(self._extract.bounds()) | pins

    def match(self, address: Address, given: Any, said: str | None) -> Match:
        """`said` is the row's matched address, if it is from a sheet that `geocode` wrote."""
        if given is not None and (said is None or not given):
            return Match(GIVEN, point=given)
        known = self._known.get(corrections.key_of_address(address))
        match: Match = Match(REMEMBERED, point=known) if known else self._find(address)
        if given and match.point and metres_between(given, match.point) <= MOVED_METRES:
            return match._replace(point=given, reason="")
        if said and said != match.label and not known:
            other: Match = self._find(Address(said))
            if given is None:
                return (
                    other
                    if other.point is None or other.confidence != "exact"
                    else self._learn(address, other.point)
                )
            if other.point is None or metres_between(given, other.point) <= MOVED_METRES:
                reason = f"its coordinates are still those of {said}, so clear both to look it up"
                return Match(GIVEN, said, given, reason)
        return self._learn(address, given) if given else match

    def _learn(self, address: Address, point: Point) -> Match:
        if self._extract.bounds().widened(corrections.MARGIN_DEGREES).holds(*point):
            self._learnt[str(address)] = self._known[corrections.key_of_address(address)] = point
            return Match(REMEMBERED, point=point)
        return Match(GIVEN, point=point)

    def _keep(self) -> None:
        if self._learnt:
            try:
                corrections.remember(self._learnt, self._extract.bounds())
                log.info(f"{len(self._learnt):,} corrected address(es) are remembered from now on.")
            except InputError as error:
                log.warning(f"The corrected addresses are not remembered: {error}")
