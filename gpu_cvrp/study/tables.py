"""The study's tables, as rows of text."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .design import Cell
from .findings import BLIND, PANELS, PUBLISHED_RANKING, Findings, Panel, Summary, mutation_words
from .statistics import ALPHA, CRITICAL_T, Sample, friedman, holm, paper_t, welch

MEASURES: dict[str, Callable[[Summary], str]] = {
    "Best": lambda one: _text(one.sample.best, ".10g"),
    "Mean": lambda one: _text(one.sample.mean),
    "Excess (%)": lambda one: _text(one.excess),
    "SD": lambda one: _text(one.sample.sd),
    "Time (s)": lambda one: _text(one.seconds, ".3f"),
}


class Table(NamedTuple):
    name: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 2  # leading columns that hold words


def _text(number: float, style: str = ".2f") -> str:
    return "" if math.isnan(number) else format(number, style)


def all_tables(findings: Findings) -> Iterator[Table]:
    for panel in PANELS:
        if findings.instances_in(panel):
            yield _results(findings, panel)
            yield _t_values(findings, panel)
    yield from (_ranking(findings), _friedman(findings))
    if len(findings.design.mutations) == 2:
        yield _mutation(findings)
    yield _welch(findings)


def run_rows(findings: Findings) -> Iterator[list[Any]]:
    yield [
        "instance",
        "crossover",
        "mutation",
        "run",
        "seed",
        "cost",
        "feasible",
        "excess_percent",
        "best_generation",
        "seconds",
    ]
    for cell in findings.design.cells:
        runs = findings.runs[cell]
        for run, (seed, cost, generation) in enumerate(
            zip(runs.seeds, runs.costs, runs.best_generations, strict=True)
        ):
            excess = "" if cost is None else _text(findings.excess(cell.instance, cost), ".4f")
            yield [
                *cell,
                run,
                seed,
                cost,
                cost is not None,
                excess,
                generation,
                f"{runs.seconds:.4f}",
            ]


def _results(findings: Findings, panel: Panel) -> Table:
    crossovers, rows = findings.design.crossovers, []
    for name in findings.instances_in(panel):
        cells = [Cell(name, crossover, panel.mutation) for crossover in crossovers]
        for measure, text in MEASURES.items():
            rows.append([name, measure, *(text(findings.ours[cell]) for cell in cells)])
            printed = [
                text(findings.theirs[cell]) if cell in findings.theirs else "" for cell in cells
            ]
            if any(printed):
                rows.append([name, f"{measure}, published", *printed])
        counts = [findings.ours[cell].sample.size for cell in cells]
        if min(counts) < findings.design.settings.runs:
            rows.append([name, "Feasible runs", *map(str, counts)])
    header = ["Instance", "Result", *map(findings.label, crossovers)]
    return Table(
        f"table{panel.table}", f"Table {panel.table}: results for {panel.title}", header, rows
    )


def _contests(crossovers: list[str]) -> list[tuple[str, str]]:
    """Blind crossovers meet AEX and the others SCX, or whichever of the rest is first."""
    contests = []
    for name in crossovers:
        baseline = next(
            one for one in ("aex" if name in BLIND else "scx", *crossovers) if one in crossovers
        )
        if name != baseline:
            contests.append((name, baseline))
    return contests


def _t_values(findings: Findings, panel: Panel) -> Table:
    contests, label, rows = _contests(list(findings.design.crossovers)), findings.label, []
    for name, (suffix, source) in itertools.product(
        findings.instances_in(panel), {"": findings.ours, ", published": findings.theirs}.items()
    ):
        values, winners = [], []
        for rival, baseline in contests:
            pair = [source.get(Cell(name, one, panel.mutation)) for one in (rival, baseline)]
            t = paper_t(pair[0].sample, pair[1].sample) if pair[0] and pair[1] else math.nan
            values.append(_text(t))
            winners.append(label(baseline if t > 0 else rival) if abs(t) > CRITICAL_T else "")
        if any(values) or not suffix:
            rows += [[name, f"t{suffix}", *values], [name, f"Better{suffix}", *winners]]
    header = [
        "Instance",
        "Result",
        *(f"{label(rival)} vs {label(baseline)}" for rival, baseline in contests),
    ]
    number = panel.table + 1
    return Table(
        f"table{number}", f"Table {number}: the paper's t statistic for {panel.title}", header, rows
    )


def _ranking(findings: Findings) -> Table:
    pooled: dict[str, list[float]] = {name: [] for name in findings.design.crossovers}
    for cell, costs in findings.costs.items():
        pooled[cell.crossover] += [findings.excess(cell.instance, cost) for cost in costs]
    samples = {name: Sample.of(values) for name, values in pooled.items()}
    order = sorted(samples, key=lambda name: np.nan_to_num(samples[name].mean, nan=np.inf))
    rows = []
    for name in order:
        inferior = [other for other in order if paper_t(samples[other], samples[name]) > CRITICAL_T]
        printed = (
            PUBLISHED_RANKING[PUBLISHED_RANKING.index(name) + 1 :]
            if name in PUBLISHED_RANKING
            else ()
        )
        beaten = ", ".join(map(findings.label, inferior)), ", ".join(printed).upper()
        rows.append([findings.label(name), *beaten, _text(samples[name].mean)])
    header = [
        "Crossover",
        "Inferior crossovers",
        "Inferior crossovers, published",
        "Mean excess (%)",
    ]
    return Table(
        "table14",
        "Table 14: the ranking, by the paper's t on the excess of all runs",
        header,
        rows,
        3,
    )


def _friedman(findings: Findings) -> Table:
    design, rows = findings.design, []
    for mutation, (suffix, source) in itertools.product(
        design.mutations, {"": findings.ours, ", published": findings.theirs}.items()
    ):
        cells = [
            [Cell(name, one, mutation) for one in design.crossovers] for name in design.subjects
        ]
        if all(cell in source for block in cells for cell in block):
            ranks, statistic, p = friedman(
                [[source[cell].sample.mean for cell in block] for block in cells]
            )
            rows.append(
                [
                    mutation_words(mutation) + suffix,
                    *map(_text, ranks),
                    _text(statistic),
                    _text(p, ".3g"),
                ]
            )
    header = ["Runs", *map(findings.label, design.crossovers), "Chi-squared", "p"]
    return Table(
        "friedman",
        "Friedman's test over the instances, with mean ranks (1 is best)",
        header,
        rows,
        1,
    )


def _mutation(findings: Findings) -> Table:
    rows = []
    for crossover in findings.design.crossovers:
        pairs = [
            [findings.ours[Cell(name, crossover, m)] for m in ("no", "yes")]
            for name in findings.design.subjects
        ]
        tests = [welch(without.sample, mutated.sample) for without, mutated in pairs]
        clear = [
            t for (t, _), p in zip(tests, holm([p for _, p in tests]), strict=True) if p < ALPHA
        ]
        means = np.mean([[one.excess for one in pair] for pair in pairs], axis=0)
        counts = sum(t > 0 for t in clear), sum(t < 0 for t in clear)
        rows.append([findings.label(crossover), *map(_text, means), *map(str, counts)])
    header = [
        "Crossover",
        "Excess without (%)",
        "Excess with (%)",
        "Instances helped",
        "Instances harmed",
    ]
    return Table(
        "mutation",
        "The effect of mutation, by Welch's test with Holm's correction",
        header,
        rows,
        1,
    )


def _welch(findings: Findings) -> Table:
    design, rows = findings.design, []
    pairs = list(itertools.combinations(design.crossovers, 2))
    for name, mutation in itertools.product(design.subjects, design.mutations):
        tests = [
            welch(*(findings.ours[Cell(name, one, mutation)].sample for one in pair))
            for pair in pairs
        ]
        for pair, (t, p), adjusted in zip(pairs, tests, holm([p for _, p in tests]), strict=True):
            labels = list(map(findings.label, pair))
            better = labels[t > 0] if adjusted < ALPHA else ""
            rows.append(
                [name, mutation, *labels, _text(t), _text(p, ".4g"), _text(adjusted, ".4g"), better]
            )
    header = ["Instance", "Mutation", "First", "Second", "t", "p", "p, Holm", "Better"]
    caption = "Welch's test of every pair, with Holm's correction by instance and mutation"
    return Table("welch", caption, header, rows, 4)
