"""Route and convergence plots."""

import math
from itertools import pairwise
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection

from ..errors import InputError
from ..model import metrics
from ..model.solution import Solution
from .canvas import count_generations, literal, new_axes, save
from .fonts import add_fallbacks

MOST_LABELS = 40


def plot_routes(result: Solution, path: Path) -> None:
    save(draw_routes(result), path)


def draw_routes(result: Solution, given_axes: Any = None) -> Any:
    instance = result.instance
    if instance.coordinates is None:
        raise InputError(f"A plot needs coordinates, and {instance.name} has none.")
    figure, axes = new_axes(8.5, 7.5) if given_axes is None else (given_axes.figure, given_axes)
    places = metrics.map_places(instance.metric, instance.coordinates)[:, :2].copy()
    if instance.metric in metrics.RADIUS:
        # Within half a turn of the depot, so that the antimeridian does not tear the map.
        places[:, 0] -= 360 * np.round((places[:, 0] - places[instance.depot, 0]) / 360)
        axes.set(xlabel="longitude", ylabel="latitude")
        axes.set_aspect(1 / max(math.cos(math.radians(places[:, 1].mean())), 0.05), "datalim")
    else:
        axes.set_aspect("equal", "datalim")
    colours = matplotlib.colormaps["tab10"](np.arange(len(result._rows)) % 10)
    size, depots = min(22.0, 4000 / len(places)), result.instance._depots
    # Legs at a depot are dashed, so a route's solid line breaks where it reloads.
    lines = [
        np.where(np.isin(route, depots)[:, None], np.nan, places[list(route)])
        for route in result._rows
    ]
    spokes = [
        (number, places[list(leg)])
        for number, path in enumerate(result._paths)
        for leg in pairwise(path)
        if leg[0] in depots or leg[1] in depots
    ]
    faint = min(0.7, 8 / max(len(lines), 1) + 0.03)
    axes.add_collection(
        LineCollection(
            [leg for _, leg in spokes],
            colors=colours[[k for k, _ in spokes]],
            linewidths=0.8,
            linestyles="--",
            alpha=faint,
        )
    )
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=min(1.6, 0.3 + size / 5)))
    if lines:
        stops = np.concatenate(lines)
        shades = np.repeat(colours, [len(line) for line in lines], axis=0)
        axes.scatter(
            *stops.T, s=size, c=shades, linewidths=0, rasterized=len(stops) > 5000, zorder=3
        )
    if unserved := list(result._score.unserved):
        axes.scatter(
            *places[unserved].T, s=size, c="grey", marker="x", linewidths=0.8, label="unserved"
        )
    axes.scatter(*places[depots].T, s=90, c="black", marker="s", zorder=4, label="depot")
    if len(places) <= MOST_LABELS:
        for name, place in zip(instance.ids, places, strict=True):
            axes.annotate(
                literal(name, 24), place, xytext=(5, 4), textcoords="offset points", size=8
            )
    for index in range(len(lines) if len(lines) <= 10 else 0):
        vehicle = (
            ""
            if (name := result.vehicles[index]) is None
            else f": {'vehicle ' * isinstance(name, int)}{literal(name, 24)}"
        )
        axes.plot([], [], color=colours[index], label=f"route {index + 1}{vehicle}")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes.set_title(f"{literal(instance.name)}: {len(lines)} routes, cost {result.cost:.8g}")
    add_fallbacks(figure)
    return figure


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
