"""Measuring the GA's offspring per second."""

import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from .backends import open_backend
from .instance import Instance
from .kernels.record import HISTORY
from .own_crossover import with_own_loaded
from .plan import require_comparable
from .search import open_search
from .settings import Settings

NUMPY_POPULATION = 256
"""The reference takes seconds for one generation of more, and is left out there."""


class Measurement(NamedTuple):
    instance: str
    backend: str
    threads: int
    crossover: str
    population: int
    runs: int
    offspring_per_second: int


def measure(instance: Instance, settings: Settings, seconds: float) -> Measurement:
    """Whole generations, after compilation, the founding of the population and one to warm up."""
    require_comparable(instance, settings)
    with closing(open_backend(settings.backend, settings.threads)) as backend:
        search = open_search(backend, [instance], with_own_loaded(settings))
        search.advance_to(1)
        started, burst = time.perf_counter(), 1
        while (elapsed := time.perf_counter() - started) < seconds or search.generation == 1:
            if search.generation > 1:
                speed = (search.generation - 1) / elapsed
                burst = max(1, min(int(speed * (seconds - elapsed)), 8 * burst, HISTORY))
            search.advance_to(search.generation + burst)
    plan = search.plans[0]
    rate = round((search.generation - 1) * plan.population * settings.runs / elapsed)
    return Measurement(
        instance.name, backend.name, backend.threads, plan.crossover, plan.population,
        settings.runs, rate,
    )  # fmt: skip


def plot_throughput(measurements: Sequence[Measurement], path: Path) -> None:
    from .formats import plots

    figure, axes = plots.new_axes(8.5, 5)
    crossovers = list(dict.fromkeys(one.crossover for one in measurements))
    for series in dict.fromkeys((one.backend, one.crossover) for one in measurements):
        points = [
            (m.population, m.offspring_per_second)
            for m in measurements
            if (m.backend, m.crossover) == series
        ]
        style = {"cuda": "s-", "cpu": "o-", "numpy": "x:"}[series[0]]
        colour, label = f"C{crossovers.index(series[1])}", plots.literal(" ".join(series))
        axes.loglog(*zip(*points, strict=True), style, color=colour, label=label, markersize=4)
    axes.set(
        xlabel="population",
        ylabel="offspring per second",
        title=plots.literal(measurements[0].instance),
    )
    figure.legend(loc="outside right upper", frameon=False, fontsize=8)
    plots.save(figure, path)
