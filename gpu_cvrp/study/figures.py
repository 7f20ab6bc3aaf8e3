"""The paper's Figures 3 to 8."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..views.canvas import literal, new_axes
from .design import Cell
from .findings import BLIND, PANELS, Findings, Panel, mutation_words


class Picture(NamedTuple):
    name: str
    caption: str
    figure: Any


def all_figures(findings: Findings) -> Iterator[Picture]:
    for number, mutation in ((3, "no"), (4, "yes")):
        if mutation in findings.design.mutations:
            yield _convergence(findings, number, mutation)
    for panel in PANELS:
        if findings.instances_in(panel):
            yield _excess(findings, panel)


def _style(findings: Findings, crossover: str) -> dict[str, str]:
    colour = f"C{list(findings.design.crossovers).index(crossover)}"
    # A legend drops a label that starts with an underscore.
    return {"color": colour, "label": " " + literal(findings.label(crossover), 24)}


def _convergence(findings: Findings, number: int, mutation: str) -> Picture:
    subjects = findings.design.subjects
    name = max(subjects, key=lambda one: (one == "A071-03f", len(subjects[one].instance.ids)))
    figure, axes = new_axes(8, 4.5)
    for crossover in findings.design.crossovers:
        curve = np.array(findings.runs[Cell(name, crossover, mutation)].curve, float)
        axes.plot(curve, "--" if crossover in BLIND else "-", **_style(findings, crossover))
    title = f"{name}, {mutation_words(mutation)}"
    axes.set(
        xlabel="generation", ylabel="best cost so far, mean of the runs", title=literal(title, 80)
    )
    figure.legend(loc="outside right upper", frameon=False)
    return Picture(f"figure{number}", f"Figure {number}: the first generations on {title}", figure)


def _excess(findings: Findings, panel: Panel) -> Picture:
    """As in the paper, the blind crossovers are left out: they would dwarf the rest."""
    names, crossovers = findings.instances_in(panel), list(findings.design.crossovers)
    crossovers = [one for one in crossovers if one not in BLIND] or crossovers
    figure, axes = new_axes(min(max(8, len(names)), 24), 4.5)
    width, marks = 0.8 / len(crossovers), []
    for index, crossover in enumerate(crossovers):
        cells = [Cell(name, crossover, panel.mutation) for name in names]
        places = np.arange(len(names)) + (index + 0.5) * width - 0.4
        axes.bar(
            places,
            [findings.ours[cell].excess for cell in cells],
            width,
            **_style(findings, crossover),
        )
        marks += [
            (x, findings.theirs[c].excess)
            for x, c in zip(places, cells, strict=True)
            if c in findings.theirs
        ]
    if marks:
        axes.scatter(
            *zip(*marks, strict=True), c="black", marker="D", s=12, zorder=3, label=" published"
        )
    axes.set_xticks(
        range(len(names)), [literal(name, 24) for name in names], rotation=30, ha="right"
    )
    axes.set(ylabel="mean excess (%)", title=panel.title.capitalize())
    figure.legend(loc="outside right upper", frameon=False)
    return Picture(
        f"figure{panel.figure}", f"Figure {panel.figure}: mean excess for {panel.title}", figure
    )
