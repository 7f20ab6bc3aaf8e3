"""Writing a finished study: each table in three formats, the figures, and one HTML page."""

import base64
from html import escape
from pathlib import Path

from ..disk.atomic import write_atomically
from ..formats.csv_output import csv_text
from ..version import __version__
from ..views.canvas import render
from . import markup
from .comparisons import further_tables
from .design import PAPER_SETTINGS
from .figures import all_figures
from .findings import Findings
from .tables import Table, papers_tables, run_rows

SOURCE = (
    "Published figures are from Ahmed, Al-Otaibi, Al-Tameem and Saudagar, “Genetic Crossover "
    "Operators for the Capacitated Vehicle Routing Problem” (CC BY 4.0): 50 runs of 5,000 "
    "generations with a population of 50, timed on their machine. Published t values and ranks are "
    "recomputed from their means and standard deviations."
)
METHOD = (
    "Excess is over the best-known cost, or over this study's best where none is known. SD is the "
    "sample standard deviation. Time is a run's share of the wall time of the launches that it was "
    "in. A positive t favours the second crossover, and counts beyond 1.96."
)
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; margin: 2em auto; max-width: 64em; padding: 0 1em;
       color: #1c1c1c; background: white; }
summary { font-weight: 600; margin: 1.6em 0 .5em; cursor: pointer; }
details > div { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 10px; white-space: nowrap; }
th { border-bottom: 2px solid #444; }
.l { text-align: left; } .r { text-align: right; }
tbody .first { border-top: 1px solid #ccc; }
.published { color: #666; font-style: italic; }
img { max-width: 100%; }
nav a { margin-right: .8em; white-space: nowrap; }
"""
FOLDED_FROM = 200
"""Rows."""


def write_report(findings: Findings, folder: Path) -> Table:
    """Returns the ranking."""
    write_atomically(folder / "runs.csv", csv_text(run_rows(findings)))
    tables = {table.name: table for table in (*papers_tables(findings), *further_tables(findings))}
    sections = {}
    for name, table in tables.items():
        write_atomically(folder / f"{name}.csv", csv_text([table.header, *table.rows]))
        write_atomically(folder / f"{name}.md", markup.markdown(table))
        write_atomically(folder / f"{name}.tex", markup.latex(table))
        sections[name] = _section(
            name, table.caption, markup.html_table(table), len(table.rows) < FOLDED_FROM
        )
    pictures = {}
    for name, caption, figure in all_figures(findings):
        png = render(figure, "png")
        figure.set_layout_engine("none")  # it is laid out now, which takes most of the time
        write_atomically(folder / f"{name}.png", png)
        for kind in ("svg", "pdf"):
            write_atomically(folder / f"{name}.{kind}", render(figure, kind))
        address = f"data:image/png;base64,{base64.b64encode(png).decode()}"
        image = f'<img alt="{escape(caption)}" src="{address}">'
        pictures[name] = _section(name, caption, image, True)
    lead = {
        name: sections[name]
        for name in ("table14", "agreement", "friedman", "mutation")
        if name in sections
    }
    write_atomically(folder / "report.html", _page(findings, lead | pictures | sections))
    return tables["table14"]


def _section(name: str, caption: str, content: str, unfolded: bool) -> str:
    inside = f"<summary>{escape(caption)}</summary><div>{content}</div>"
    return f'<details id="{name}"{" open" * unfolded}>{inside}</details>'


def _page(findings: Findings, sections: dict[str, str]) -> str:
    design = findings.design
    settings = ", ".join(
        f"{name.replace('_', ' ')} {getattr(design.settings, name)}"
        for name in (*PAPER_SETTINGS, "seed")
    )
    notes = [
        f"{len(design.subjects)} instance(s) and {len(design.crossovers)} crossover(s): "
        f"{settings}.",
        METHOD,
        SOURCE,
    ]
    return "\n".join([
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Crossover study</title><style>{STYLE}</style></head><body>",
        "<h1>Crossovers for the capacitated vehicle routing problem</h1>",
        *(f"<p>{escape(note)}</p>" for note in notes),
        "<nav>" + " ".join(f'<a href="#{name}">{name}</a>' for name in sections) + "</nav>",
        *sections.values(),
        f"<p>Made by gpu-cvrp {__version__}.</p></body></html>\n",
    ])  # fmt: skip
