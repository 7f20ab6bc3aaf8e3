"""Measuring offspring and improvement steps per second."""

import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..backends import open_backend
from ..engine.own_crossover import with_own_loaded
from ..engine.plan import require_comparable
from ..engine.population import GPU_STEPS
from ..engine.search import open_search
from ..engine.settings import Settings
from ..kernels.common.record import HISTORY
from ..model.instance import Instance

NUMPY_POPULATION = {"ga": 256, "hybrid": 16}
"""The reference takes seconds for one generation of more, and is left out there."""
GENERATION_STEPS = {"cpu": 100_000, "numpy": 50}
"""A wider population than this allows takes fewer steps than it would on a GPU."""
HALFWAY = [(-(10**9), 10**9)]
"""A schedule that stays in the middle of the cooling."""


class Measurement(NamedTuple):
    instance: str
    backend: str
    threads: int
    crossover: str
    population: int
    runs: int
    offspring_per_second: int
    algorithm: str
    steps_per_second: int | None
    steps_per_offspring: int | None  # a second


def measure(instance: Instance, settings: Settings, seconds: float) -> Measurement:
    """Whole generations, after compilation, the founding of the population and one to warm up."""
    require_comparable(instance, settings)
    if settings.algorithm == "hybrid":
        most = GENERATION_STEPS.get(settings.backend, 1 << 62) // (settings.population or 1)
        settings = replace(settings, steps=max(1, min(GPU_STEPS, most)))
    with closing(open_backend(settings.backend, settings.threads)) as backend:
        search = open_search(backend, [instance], with_own_loaded(settings))
        search.advance_to(0)
        search.follow(HALFWAY)
        search.advance_to(1)
        started, burst = time.perf_counter(), 1
        while (elapsed := time.perf_counter() - started) < seconds or search.generation == 1:
            if search.generation > 1:
                speed = (search.generation - 1) / elapsed
                burst = max(1, min(int(speed * (seconds - elapsed)), 8 * burst, HISTORY))
            search.advance_to(search.generation + burst)
    plan = search.plans[0]
    each, offspring = (search.generation - 1) / elapsed, plan.population * settings.runs
    steps = [round(each * plan.steps * count) if plan.steps else None for count in (offspring, 1)]
    return Measurement(
        instance.name, backend.name, backend.threads, plan.crossover, plan.population,
        settings.runs, round(each * offspring), plan.algorithm, *steps,
    )  # fmt: skip


def plot_throughput(measurements: Sequence[Measurement], path: Path) -> None:
    from ..views import plots

    algorithms = list(dict.fromkeys(one.algorithm for one in measurements))
    figure, first = plots.new_axes(8.5, 4.5 * len(algorithms))
    first.remove()
    for row, algorithm in enumerate(algorithms, 1):
        own = [one for one in measurements if one.algorithm == algorithm]
        _draw(figure.add_subplot(len(algorithms), 1, row), own)
    plots.save(figure, path)


def _draw(axes: Any, measurements: Sequence[Measurement]) -> None:
    from ..views.plots import literal

    crossovers = list(dict.fromkeys(one.crossover for one in measurements))
    for series in dict.fromkeys((one.backend, one.crossover) for one in measurements):
        points = [
            (m.population, m.steps_per_second or m.offspring_per_second)
            for m in measurements
            if (m.backend, m.crossover) == series
        ]
        style = {"cuda": "s-", "cpu": "o-", "numpy": "x:"}[series[0]]
        colour, label = f"C{crossovers.index(series[1])}", literal(" ".join(series))
        axes.loglog(*zip(*points, strict=True), style, color=colour, label=label, markersize=4)
    first = measurements[0]
    axes.set(
        xlabel="population", title=literal(f"{first.algorithm} on {first.instance}"),
        ylabel=f"{'offspring' if first.algorithm == 'ga' else 'steps'} per second",
    )  # fmt: skip
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
