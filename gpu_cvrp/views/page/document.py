"""The whole page, with Leaflet, its own scripts and its data inside."""

import base64
import hashlib
import re
from importlib import resources
from pathlib import Path

from ...model.amounts import at_most
from ...model.plans.solution import Solution
from ...model.reports.changes import changes_in_words
from ...model.reports.route_sheets import NAVIGATION, degrees_of, route_sheets, unserved_sheet
from ...model.reports.summary import balancing, figure, has_open_routes, mileage
from ..colours import colour_of
from ..html import render_html
from .data import data_of
from .tiles import tiles_of

SCRIPTS = ("sheets.js", "map.js", "timeline.js", "routes.js")
MOST_LISTED = 50
"""So many unserved orders are listed beside the map. Their sheet has all."""
MOST_CHANGES = 8
UPRIGHT_COLUMNS = 10
"""A sheet with more columns is printed in landscape."""


def page_of(solution: Solution, tiles: bool | str = True) -> str:
    problem, sheets = solution.problem, route_sheets(solution)
    has_map, points = problem.profile.coordinates is not None, degrees_of(problem)
    background = tiles_of(tiles) if points is not None else None
    scripts = [*[_leaflet("leaflet.js")] * has_map, "\n".join(map(_own, SCRIPTS))]
    styles = [*[_leaflet("leaflet.css")] * has_map, _own("page.css")]
    styles += ["@page{size:landscape}"] * any(len(one.header) > UPRIGHT_COLUMNS for one in sheets)
    policy = (
        f"default-src 'none'; script-src {' '.join(map(_digest, scripts))}; base-uri 'none'; "
        f"style-src 'unsafe-inline'; img-src data: {background.origin if background else ''}"
    )
    return render_html(
        "page.html", name=problem.name, policy=policy, styles=styles, scripts=scripts,
        has_map=has_map, totals=_totals(solution), remarks=_remarks(solution, has_map),
        sheets=sheets, unserved=unserved_sheet(solution), most_listed=MOST_LISTED,
        points=None if points is None else points.tolist(), navigation=NAVIGATION,
        colour_of=colour_of, data=data_of(solution, sheets, background),
    )  # fmt: skip


def _own(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def _leaflet(name: str) -> str:
    from xstatic.pkg import leaflet

    source = next(Path(leaflet.BASE_DIR).rglob(name)).read_text("utf-8")
    return re.sub(r"//# sourceMappingURL=.*", "", source)


def _digest(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _totals(solution: Solution) -> list[str]:
    count, unserved = len(solution.routes), len(solution.schedule.unserved)
    served, cost = len(solution.problem.customers) - unserved, figure(solution.cost)
    facts = [f"{count:,} route{'s' * (count != 1)}", f"{served:,} stops", mileage(solution)]
    facts += [f"cost {cost}"] * (cost != figure(sum(solution.distances)))
    return facts + [f"{unserved:,} unserved"] * bool(unserved)


def _remarks(solution: Solution, has_map: bool) -> list[str]:
    are_lines_wrong = (
        has_map and not solution.shapes and solution.problem.profile.matrix is not None
    )
    remarks = [balancing(solution)]
    remarks += ["Open routes end at their last stop."] * has_open_routes(solution.problem)
    remarks += ["The map joins the stops by straight lines."] * are_lines_wrong
    return [*filter(None, remarks), *at_most(changes_in_words(solution), MOST_CHANGES)]
