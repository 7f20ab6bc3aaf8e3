"""A plan as its page draws it, and as files to download."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote

from fastapi import HTTPException, Response

from ...model.amounts import at_most
from ...model.plans.moves import idle_types
from ...model.plans.rules import violations_of
from ...model.plans.solution import Solution
from ...model.reports.contacts import Contacts, own_columns
from ...model.reports.route_sheets import route_sheets, unserved_sheet
from ...readers.roles import SUBJECTS
from ...saving import content_of, require_format
from ...views.page.data import data_of
from ...views.page.document import MOST_CHANGES, printed_sheets_of, totals_of
from ...views.page.tiles import tiles_of
from ...writers.vroom_reply import reply_of
from .reading import header_row
from .standing import Standing
from .wording import NOT_USED

Format = Literal["xlsx", "html", "zip", "csv", "gpx", "geojson", "json", "sol", "vroom", "print"]
MEDIA_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html", "zip": "application/zip", "csv": "text/csv", "gpx": "application/gpx+xml",
    "geojson": "application/geo+json", "json": "application/json", "sol": "text/plain",
    "vroom": "application/json", "print": "text/html",
}  # fmt: skip


def download(standing: Standing, form: Format, tiles: bool | str) -> Response:
    if standing.solution is None or not standing.is_feasible:
        why = (
            f"it breaks a rule: {standing.violations[0]}"
            if standing.violations
            else "it has no routes"
        )
        raise HTTPException(409, f"The plan cannot be handed out, since {why}.")
    solution, suffix = standing.solution, ".json" if form == "vroom" else f".{form}"
    if form != "sol":  # its duties come from the plan itself, so there are no changes to report
        solution = replace(solution, problem=replace(solution.problem, uncommitted=None))
    name = (re.sub(r"[^\w -]+", "", standing.day.name).strip() or "plan") + suffix
    if form == "print":
        content: str | bytes = printed_sheets_of(solution)
    else:
        require_format(Path(name), solution.problem, as_vroom=form == "vroom")
        content = reply_of(solution) if form == "vroom" else content_of(solution, suffix, tiles)
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
    return Response(content, headers=headers, media_type=MEDIA_TYPES[form])


def sheets_view(standing: Standing) -> dict[str, Any]:
    """Each sheet's cells, with the role of each column and the roles that it could have."""
    day, problem = standing.day, standing.reading.problem
    sheets = {
        kind: {
            "name": table.name, "rows": table.rows, "header": header_row(day, kind),
            "edits": table.edits,
            "roles": standing.reading.roles.get(kind, []), "chosen": day.roles.get(kind, {}),
            "menu": {**SUBJECTS[kind].roles, "note": NOT_USED},
            "addresses": _addresses_in(standing.reading.placed.get(kind, [])),
        }
        for kind, table in day.tables.items()
    }  # fmt: skip
    titles = (
        [one for one in own_columns(problem) if one not in Contacts(problem).titles]
        if problem
        else []
    )
    chosen = {one: one in day.driver_columns for one in titles}
    return {"sheets": sheets, "driverColumns": chosen, "hasColumnFile": bool(day.column_file)}


def _addresses_in(placed: list[Any]) -> dict[int, list[dict[str, Any]]]:
    """By row, the addresses whose places come from the map or from a pin."""
    found: dict[int, list[dict[str, Any]]] = {}
    for row, _, address, match in (one for one in placed if one.match.confidence != "given"):
        facts = {"address": str(address), "point": match.point, "candidates": match.candidates}
        found.setdefault(row, []).append(facts)
    return found


def routes_view(standing: Standing, tiles: bool | str) -> dict[str, Any] | None:
    """What the map and the timeline draw, and what the list beside them adds."""
    if (solution := standing.solution) is None:
        return None
    problem, search, sheets = solution.problem, standing.day.search, route_sheets(solution)
    view = data_of(
        solution,
        sheets,
        unserved_sheet(solution, _reasons(standing, solution)).doors,
        tiles_of(tiles),
    )
    for route, sheet, schedule in zip(
        view["routes"], sheets, solution.schedule.routes, strict=True
    ):
        past = schedule.vehicle_type.past
        route["facts"], route["done"] = sheet.facts, len(past.places) if past else 0
        route["loads"] = [
            [name, most, room if math.isfinite(room) else None] for name, most, room in sheet.loads
        ]
        route["violations"] = list(violations_of(schedule))
    has_streets = view["onGlobe"] and bool(problem.origin.map) and not standing.day.is_example
    return view | {
        "totals": totals_of(solution) if solution.routes else [],
        "remarks": at_most(search.remarks, MOST_CHANGES) if search else [],
        "idle": list(idle_types(solution.schedule)), "isTimed": problem.is_timed,
        "background": has_streets,
        "canCancel": standing.day.problem is None,
    }  # fmt: skip


def _reasons(standing: Standing, solution: Solution) -> list[str]:
    """Only a search that has ended has a reason for leaving an order out."""
    search = standing.day.search
    is_final = search is not None and search.state == "solved"
    return solution.reasons if is_final else [""] * len(solution.schedule.unserved)
