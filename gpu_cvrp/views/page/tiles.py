"""The map's background, which is all that the page ever requests."""

import re
from typing import NamedTuple

from ...errors import InputError

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


class Tiles(NamedTuple):
    template: str
    origin: str  # for the page's content security policy


def tiles_of(choice: bool | str) -> Tiles | None:
    if choice is False:
        return None
    template = OPENSTREETMAP if choice is True else str(choice)
    origin = re.match(r"https?://(\{s\}\.)?[\w.-]+(:\d+)?(?=/)", template, re.ASCII)
    fields = set(re.findall(r"\{(.*?)\}", template))
    if origin is None or not {"z", "x", "y"} <= fields <= {"z", "x", "y", "s", "r"}:
        raise InputError(f"--tiles is an address such as {OPENSTREETMAP}.")
    return Tiles(template, origin[0].replace("{s}", "*"))
