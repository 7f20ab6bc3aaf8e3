"""The places that the user has given to addresses, which hold from then on within that region."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from ...disk.atomic import make_folder, write_atomically
from ...disk.folders import data_folder
from ...errors import InputError
from ...model.problems.origin import Bounds
from .spelling import folded

VERSION = 1
MARGIN_DEGREES = 0.2
Point = tuple[float, float]


def key_of_address(address: object) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|\d+", folded(str(address))))


def _path() -> Path:
    return data_folder() / "corrections.json"


def _stored() -> list[tuple[str, float, float]]:
    try:
        document = json.loads(_path().read_text("utf-8"))
        if document["format_version"] == VERSION:
            return [
                (str(text), float(north), float(east))
                for text, north, east in document["addresses"]
            ]
    except (FileNotFoundError, NotADirectoryError):
        return []
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{_path()} cannot be read ({error}). Mend it, or remove it.") from None
    raise InputError(f"{_path()} has a later format version. Upgrade gpu-cvrp to read it.")


def recall(bounds: Bounds) -> dict[str, Point]:
    """The corrections near a map, by the keys of their addresses."""
    near = bounds.widened(MARGIN_DEGREES)
    return {
        key_of_address(text): (north, east)
        for text, north, east in _stored()
        if near.holds(north, east)
    }


def remember(points: Mapping[str, Point], bounds: Bounds) -> None:
    near, keys = bounds.widened(MARGIN_DEGREES), set(map(key_of_address, points))
    kept = [
        one for one in _stored() if not (key_of_address(one[0]) in keys and near.holds(*one[1:]))
    ]
    addresses = [*kept, *((text, *point) for text, point in points.items())]
    make_folder(_path().parent)
    write_atomically(
        _path(), json.dumps({"format_version": VERSION, "addresses": addresses}) + "\n"
    )
