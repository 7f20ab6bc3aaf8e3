"""Route and convergence plots."""

import math
from itertools import pairwise
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array

from ..errors import InputError
from ..model.plans.solution import Solution
from ..model.problems import metrics
from ..model.reports.contacts import Contacts
from ..model.reports.summary import mileage
from .canvas import count_generations, literal, new_axes, save, settle_layout
from .captions import add_arrows, add_captions
from .colours import colour_of
from .fonts import add_fallbacks

MOST_MARKED = 3000
"""With more places than this, arrows would only hide the routes."""
MAP_CREDIT = "Map data \N{COPYRIGHT SIGN} OpenStreetMap contributors"


def plot_routes(solution: Solution, path: Path) -> None:
    save(draw_routes(solution), path)


def draw_routes(solution: Solution, given_axes: Any = None) -> Any:
    problem = solution.problem
    if problem.profile.coordinates is None:
        raise InputError(f"A plot needs coordinates, and {problem.name} has none.")
    figure, axes = new_axes(8.5, 7.5) if given_axes is None else (given_axes.figure, given_axes)
    places = metrics.map_places(problem.profile.metric, problem.profile.coordinates)[:, :2].copy()
    roads = [shape[:, ::-1].copy() for shape in solution.shapes or ()]
    if problem.profile.metric in metrics.RADIUS:
        # Within half a turn of the depot, so that the antimeridian does not tear the map.
        for points in (*roads, places):
            points[:, 0] -= 360 * np.round((points[:, 0] - places[problem.depots[0], 0]) / 360)
        axes.set(xlabel="longitude", ylabel="latitude")
        axes.set_aspect(1 / max(math.cos(math.radians(places[:, 1].mean())), 0.05), "datalim")
    else:
        axes.set_aspect("equal", "datalim")
    colours = [colour_of(number) for number in range(len(solution.routes))]
    size = min(22.0, 4000 / len(places))
    if roads:
        axes.add_collection(
            LineCollection(roads, colors=colours, linewidths=min(1.6, 0.3 + size / 5))
        )
    else:
        _draw_straight_legs(axes, solution, places, colours, min(1.6, 0.3 + size / 5))
    _draw_places(axes, solution, places, colours, size)
    for index, name in enumerate(solution.vehicles if len(colours) <= 10 else ()):
        vehicle = (
            "" if name is None else f": {'vehicle ' * isinstance(name, int)}{literal(name, 24)}"
        )
        axes.plot([], [], color=colours[index], label=f"route {index + 1}{vehicle}")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    totals = f"{len(colours)} routes, cost {solution.cost:.8g}"
    axes.set_title(f"{literal(problem.name)}: {totals}\n{mileage(solution)}")
    if problem.origin.map is not None or problem.origin.roads is not None:
        style = {"ha": "right", "va": "bottom", "fontsize": 7, "color": "#444444", "zorder": 5}
        axes.text(0.995, 0.005, MAP_CREDIT, transform=axes.transAxes, **style)
    add_fallbacks(figure)
    if len(places) <= MOST_MARKED:
        settle_layout(figure)
        # The faint legs at the depot get an arrow only where a route has no other.
        routes = solution.schedule.routes
        legs = [places[one.places[1:-1] if one.route.stops[1:] else one.path[:2]] for one in routes]
        add_arrows(axes, roads or legs, colours, bool(roads))
        add_captions(axes, places, _captions(solution))
        add_fallbacks(figure)
    return figure


def _draw_straight_legs(
    axes: Any, solution: Solution, places: Any, colours: list[str], width: float
) -> None:
    """Legs at a depot are dashed, so a route's solid line breaks where it reloads."""
    depots = solution.problem.depots
    lines = [
        np.where(np.isin(route.places, depots)[:, None], np.nan, places[route.places])
        for route in solution.routes
    ]
    spokes = [
        (colours[number], places[list(leg)])
        for number, route in enumerate(solution.schedule.routes)
        for leg in pairwise(route.path)
        if leg[0] in depots or leg[1] in depots
    ]
    alpha = min(0.7, 8 / max(len(lines), 1) + 0.03)
    faint = {"linewidths": 0.8, "linestyles": "--", "alpha": alpha}
    legs, shades = [leg for _, leg in spokes], [colour for colour, _ in spokes]
    axes.add_collection(LineCollection(legs, colors=shades, **cast(Any, faint)))
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=width))


def _draw_places(
    axes: Any, solution: Solution, places: Any, colours: list[str], size: float
) -> None:
    if stops := [row for route in solution.routes for row in route.places]:
        shades = np.repeat(to_rgba_array(colours), list(map(len, solution.stop_ids)), axis=0)
        is_many = len(stops) > 5000
        axes.scatter(*places[stops].T, s=size, c=shades, linewidths=0, rasterized=is_many, zorder=3)
    if pickups := [pair.pickup for pair in solution.problem.shipments]:
        style = {"facecolors": "none", "edgecolors": "black", "linewidths": 0.6, "zorder": 3}
        axes.scatter(*places[pickups].T, s=4 * size, marker="^", label="pickup", **style)
    if unserved := list(solution.schedule.unserved):
        axes.scatter(
            *places[unserved].T, s=size, c="grey", marker="x", linewidths=0.8, label="unserved"
        )
    depots = places[solution.problem.depots]
    axes.scatter(*depots.T, s=90, c="black", marker="s", zorder=4, label="depot")


def _captions(solution: Solution) -> dict[int, tuple[str, str]]:
    problem = solution.problem
    numbers = {row: f"{at}." for one in solution.routes for at, row in enumerate(one.places, 1)}
    numbers |= dict.fromkeys(problem.depots, "")
    contacts = Contacts(problem)
    return {row: (numbers.get(row, ""), contacts.name_at(row)) for row in range(len(problem.ids))}


def plot_convergence(solution: Solution, path: Path) -> None:
    figure, axes = new_axes(7.5, 4.5)
    generations = [*(point.generation for point in solution.history), solution.generations]
    costs = [*(point.cost for point in solution.history), solution.cost]
    axes.step(generations, costs, where="post", marker="o", markevery=[-1], label="best so far")
    if solution.problem.best_known is not None:
        axes.axhline(solution.problem.best_known, color="grey", linestyle="--", label="best known")
        axes.legend(frameon=False)
    count_generations(axes)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.set(ylabel="cost", title=f"{literal(solution.problem.name)}: cost {solution.cost:.8g}")
    save(figure, path)
