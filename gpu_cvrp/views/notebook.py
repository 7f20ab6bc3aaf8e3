"""A solution as a small HTML table, for a notebook."""

from html import escape

from ..model.remarks import mileage
from ..model.solution import Solution

MOST_ROUTES, MOST_STOPS = 20, 15


def html_of(solution: Solution) -> str:
    instance = solution.instance
    gap = "" if solution.gap is None else f", {solution.gap:.2f}% above the best known"
    unserved = f", {len(solution.unserved)} unserved" * bool(solution.unserved)
    head = "".join(f"<th>{title}</th>" for title in ("route", "stops", "load", "distance", "ids"))
    rows = []
    by_route = zip(
        solution.routes[:MOST_ROUTES],
        solution.loads,
        solution.distances,
        solution.vehicles,
        strict=False,
    )
    for number, (route, load, way, vehicle) in enumerate(by_route, 1):
        ids = ", ".join(map(str, route[:MOST_STOPS])) + ", \u2026" * (len(route) > MOST_STOPS)
        room = f"of {instance.capacity:.10g}" if vehicle is None else f"in {escape(str(vehicle))}"
        cells = number, len(route), f"{load:.10g} {room}", f"{way:.8g}"
        rows.append(
            f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}"
            f'<td style="text-align: left">{escape(ids)}</td></tr>'
        )
    if (more := len(solution.routes) - MOST_ROUTES) > 0:
        rows.append(f'<tr><td colspan="5">and {more:,} more routes: see to_frame()</td></tr>')
    # The classes keep MathJax from reading the dollar signs of ids.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><b>{escape(str(instance.name))}</b>: cost {solution.cost:.12g}{gap}, "
        f"{len(solution.routes)} route(s){unserved}, {mileage(solution)}</p>"
        f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
        f"<p>{solution.generations:,} generations in {solution.seconds:.2f} s on "
        f"{solution.backend}, stopped by {solution.stopped_by.replace('_', ' ')}</p></div>"
    )
