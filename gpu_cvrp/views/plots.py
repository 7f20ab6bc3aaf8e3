"""Route and convergence plots."""

import math
import re
from itertools import pairwise
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array

from ..errors import InputError
from ..model import metrics
from ..model.remarks import mileage
from ..model.rounds import is_filled
from ..model.solution import Solution
from .canvas import count_generations, literal, new_axes, save, settle_layout
from .captions import add_arrows, add_captions
from .colours import colour_of
from .fonts import add_fallbacks

NAMING = r"(?i)name$|^(customer|client|store|shop)$"
MOST_MARKED = 3000
"""Places, beyond which arrows would only hide the routes."""


def plot_routes(result: Solution, path: Path) -> None:
    save(draw_routes(result), path)


def draw_routes(result: Solution, given_axes: Any = None) -> Any:
    instance = result.instance
    if instance.coordinates is None:
        raise InputError(f"A plot needs coordinates, and {instance.name} has none.")
    figure, axes = new_axes(8.5, 7.5) if given_axes is None else (given_axes.figure, given_axes)
    places = metrics.map_places(instance.metric, instance.coordinates)[:, :2].copy()
    roads = [shape[:, ::-1].copy() for shape in result._shapes or ()]
    if instance.metric in metrics.RADIUS:
        # Within half a turn of the depot, so that the antimeridian does not tear the map.
        for points in (*roads, places):
            points[:, 0] -= 360 * np.round((points[:, 0] - places[instance.depot, 0]) / 360)
        axes.set(xlabel="longitude", ylabel="latitude")
        axes.set_aspect(1 / max(math.cos(math.radians(places[:, 1].mean())), 0.05), "datalim")
    else:
        axes.set_aspect("equal", "datalim")
    colours = [colour_of(number) for number in range(len(result._rows))]
    size = min(22.0, 4000 / len(places))
    if roads:
        axes.add_collection(
            LineCollection(roads, colors=colours, linewidths=min(1.6, 0.3 + size / 5))
        )
    else:
        _draw_straight_legs(axes, result, places, colours, min(1.6, 0.3 + size / 5))
    _draw_places(axes, result, places, colours, size)
    for index, name in enumerate(result.vehicles if len(colours) <= 10 else ()):
        vehicle = (
            "" if name is None else f": {'vehicle ' * isinstance(name, int)}{literal(name, 24)}"
        )
        axes.plot([], [], color=colours[index], label=f"route {index + 1}{vehicle}")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    totals = f"{len(colours)} routes, cost {result.cost:.8g}"
    axes.set_title(f"{literal(instance.name)}: {totals}\n{mileage(result)}")
    add_fallbacks(figure)
    if len(places) <= MOST_MARKED:
        settle_layout(figure)
        # The faint legs at the depot get an arrow only where a route has no other.
        pairs = zip(result._rows, result._paths, strict=True)
        legs = [places[list(route) if len(route) > 1 else path[:2]] for route, path in pairs]
        add_arrows(axes, roads or legs, colours, bool(roads))
        add_captions(axes, places, _captions(result))
        add_fallbacks(figure)
    return figure


def _draw_straight_legs(
    axes: Any, result: Solution, places: Any, colours: list[str], width: float
) -> None:
    """Legs at a depot are dashed, so a route's solid line breaks where it reloads."""
    depots = result.instance._depots
    lines = [
        np.where(np.isin(route, depots)[:, None], np.nan, places[list(route)])
        for route in result._rows
    ]
    spokes = [
        (colours[number], places[list(leg)])
        for number, path in enumerate(result._paths)
        for leg in pairwise(path)
        if leg[0] in depots or leg[1] in depots
    ]
    faint = {
        "linewidths": 0.8,
        "linestyles": "--",
        "alpha": min(0.7, 8 / max(len(lines), 1) + 0.03),
    }
    legs, shades = [leg for _, leg in spokes], [colour for colour, _ in spokes]
    axes.add_collection(LineCollection(legs, colors=shades, **cast(Any, faint)))
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=width))


def _draw_places(axes: Any, result: Solution, places: Any, colours: list[str], size: float) -> None:
    if stops := [row for route in result._rows for row in route]:
        shades = np.repeat(to_rgba_array(colours), list(map(len, result._rows)), axis=0)
        is_many = len(stops) > 5000
        axes.scatter(*places[stops].T, s=size, c=shades, linewidths=0, rasterized=is_many, zorder=3)
    if unserved := list(result._score.unserved):
        axes.scatter(
            *places[unserved].T, s=size, c="grey", marker="x", linewidths=0.8, label="unserved"
        )
    depots = places[result.instance._depots]
    axes.scatter(*depots.T, s=90, c="black", marker="s", zorder=4, label="depot")


def _captions(result: Solution) -> dict[int, tuple[str, str]]:
    instance = result.instance
    numbers = {row: f"{at}." for route in result._rows for at, row in enumerate(route, 1)}
    numbers |= dict.fromkeys(instance._depots, "")
    titles = [title for title in instance.columns if re.search(NAMING, str(title))]
    names = instance.columns[titles[0]] if titles else instance.ids
    return {
        row: (numbers.get(row, ""), str(name if is_filled(name) else instance.ids[row]))
        for row, name in enumerate(names)
    }


def plot_convergence(result: Solution, path: Path) -> None:
    figure, axes = new_axes(7.5, 4.5)
    generations = [*(point.generation for point in result.history), result.generations]
    costs = [*(point.cost for point in result.history), result.cost]
    axes.step(generations, costs, where="post", marker="o", markevery=[-1], label="best so far")
    if result.instance.best_known is not None:
        axes.axhline(result.instance.best_known, color="grey", linestyle="--", label="best known")
        axes.legend(frameon=False)
    count_generations(axes)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.set(
        ylabel="cost",
        title=f"{literal(result.instance.name)}: cost {result.cost:.8g}",
    )
    save(figure, path)
