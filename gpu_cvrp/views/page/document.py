"""The whole page, with Leaflet, its own scripts and its data inside."""

import base64
import hashlib
from collections.abc import Sequence
from typing import Any

from ...model.amounts import at_most
from ...model.plans.solution import Solution
from ...model.problems.origin import Bounds
from ...model.reports.changes import changes_in_words
from ...model.reports.route_sheets import Door, RouteSheet, degrees_of, route_sheets, unserved_sheet
from ...model.reports.summary import balancing, figure, has_open_routes, mileage, stops_in_words
from ..colours import colour_of
from ..html import render_html
from .assets import SHARED_SCRIPTS, SHARED_STYLES, leaflet_asset, own_asset
from .data import data_of
from .tiles import tiles_of

MOST_LISTED = 50
"""So many unserved orders are listed beside the map. Their sheet has all."""
MOST_CHANGES = 8
NO_SOURCE = "'none'"
MARGIN_SHARE, LEAST_MARGIN_DEGREES = 0.4, 0.005
"""The background reaches so far beyond the stops."""


def page_of(solution: Solution, tiles: bool | str = True) -> str:
    """The planner's page, with every route and all of the orders' columns."""
    return _page(
        solution, route_sheets(solution), unserved_sheet(solution, solution.reasons), tiles
    )


def drivers_page_of(solution: Solution, sheet: RouteSheet, tiles: bool | str = True) -> str:
    """A page that opens at one route's sheet, and holds nothing of the other routes."""
    return _page(solution, [sheet], None, tiles)


def printed_sheets_of(solution: Solution) -> str:
    """The drivers' sheets alone, as part of a page."""
    sheets = [*route_sheets(solution), unserved_sheet(solution, solution.reasons)]
    return render_html(
        "sheets.html", name=solution.problem.name, printed=sheets, colour_of=colour_of
    )


def _page(
    solution: Solution, sheets: Sequence[RouteSheet], unserved: RouteSheet | None, tiles: bool | str
) -> str:
    problem, is_whole = solution.problem, unserved is not None
    has_map, left_out = problem.profile.coordinates is not None, unserved.doors if unserved else []
    streets = _streets_round(solution, sheets, left_out)
    background = tiles_of(tiles) if degrees_of(problem) is not None and streets is None else None
    own_script = "\n".join(map(own_asset, (*SHARED_SCRIPTS, "routes.js")))
    scripts = [*[leaflet_asset("leaflet.js")] * has_map, own_script]
    policy = (
        f"default-src 'none'; script-src {' '.join(map(_digest, scripts))}; base-uri 'none'; "
        f"style-src 'unsafe-inline'; img-src data: {background.origin if background else ''}; "
        f"object-src {background.origin if background else NO_SOURCE}"
    )
    return render_html(
        "page.html", name=problem.name, policy=policy, scripts=scripts, has_map=has_map,
        styles=[*[leaflet_asset("leaflet.css")] * has_map, *map(own_asset, SHARED_STYLES)],
        is_whole=is_whole, totals=totals_of(solution) if is_whole else [],
        remarks=_remarks(solution, has_map) if is_whole else [], sheets=sheets, left_out=left_out,
        printed=[*sheets, *filter(None, [unserved])], most_listed=MOST_LISTED, colour_of=colour_of,
        data=data_of(solution, sheets, left_out, background, shows_all_columns=is_whole)
        | {"background": streets},
    )  # fmt: skip


def _streets_round(
    solution: Solution, sheets: Sequence[RouteSheet], left_out: Sequence[Door]
) -> Any:
    """The background from the problem's map file, if it has one."""
    problem, points = solution.problem, degrees_of(solution.problem)
    if problem.origin.map is None or points is None:
        return None
    doors = [door for sheet in sheets for door in sheet.doors] or left_out
    points = points[[*problem.depots[:1], *(one.place for one in doors if one.place is not None)]]
    bounds = Bounds(*points.min(0).tolist(), *points.max(0).tolist())
    size = max(bounds.north - bounds.south, (bounds.east - bounds.west) / 2)
    return problem.origin.map.background(
        bounds.widened(max(MARGIN_SHARE * size, LEAST_MARGIN_DEGREES))
    )


def _digest(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def totals_of(solution: Solution) -> list[str]:
    count, unserved = len(solution.routes), len(solution.schedule.unserved)
    facts = [f"{count:,} route{'s' * (count != 1)}", stops_in_words(*solution.routes)]
    facts.append(mileage(solution))
    facts += [f"cost {figure(solution.cost)}"] * (
        figure(solution.cost) != figure(sum(solution.distances))
    )
    return facts + [f"{unserved:,} unserved"] * bool(unserved)


def _remarks(solution: Solution, has_map: bool) -> list[str]:
    are_lines_wrong = (
        has_map and not solution.shapes and solution.problem.profile.matrix is not None
    )
    remarks = [balancing(solution)]
    remarks += ["Open routes end at their last stop."] * has_open_routes(solution.problem)
    remarks += ["The map joins the stops by straight lines."] * are_lines_wrong
    return [*filter(None, remarks), *at_most(changes_in_words(solution), MOST_CHANGES)]
