"""The whole page, with Leaflet, its own scripts and its data inside."""

import base64
import hashlib
import json
import re
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

from ...model.remarks import balancing, figure, has_open_routes, mileage
from ...model.rounds import Round, degrees_of, rounds_of
from ...model.solution import Solution
from ..colours import colour_of
from .data import data_of
from .markup import Html, joined, tag
from .sheets import DOT, driver_sheet, load_in_words, unserved_sheet
from .tiles import tiles_of

SCRIPTS = ("sheets.js", "map.js", "timeline.js", "routes.js")
MOST_LISTED = 50
"""Unserved orders beside the map. Their sheet has all."""
UPRIGHT_COLUMNS = 10
"""A sheet with more is printed across."""


def page_of(solution: Solution, tiles: bool | str = True) -> str:
    instance, rounds, points = (
        solution.instance,
        list(rounds_of(solution)),
        degrees_of(solution.instance),
    )
    background = tiles_of(tiles) if points is not None else None
    has_map, data = instance.coordinates is not None, data_of(solution, rounds, background)
    scripts = [*[_leaflet("leaflet.js")] * has_map, "\n".join(map(_own, SCRIPTS))]
    is_wide = any(len(one.header) > UPRIGHT_COLUMNS for one in rounds)
    styles = [
        *[_leaflet("leaflet.css")] * has_map,
        _own("page.css"),
        "@page{size:landscape}" * is_wide,
    ]
    policy = (
        f"default-src 'none'; script-src {' '.join(map(_digest, scripts))}; base-uri 'none'; "
        f"style-src 'unsafe-inline'; img-src data: {background.origin if background else ''}"
    )
    head = tag(
        "head", tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", name="generator", content="gpu-cvrp"), tag("link", rel="icon", href="data:,"),
        tag("title", f"{instance.name}: the plan"), tag("style", Html("\n".join(styles))),
    )  # fmt: skip
    overview = tag(
        "main", _totals(solution, has_lines=has_map and not solution._shapes),
        tag("div", id="map") if has_map else "", tag("aside", _routes(rounds), _unserved(solution)),
        tag("div", id="timeline") if data["timeline"] else "", class_=None if has_map else "no-map",
    )  # fmt: skip
    sheets = [driver_sheet(k, one, instance.name, points) for k, one in enumerate(rounds)]
    sheets += [unserved_sheet(solution, points)] if solution.unserved else []
    as_json = Html(json.dumps(data, separators=(",", ":")).replace("<", r"\u003c"))
    body = tag(
        "body", overview, *sheets, tag("script", as_json, id="plan", type="application/json"),
        *(tag("script", Html(script)) for script in scripts),
    )  # fmt: skip
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"


def _own(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def _leaflet(name: str) -> str:
    from xstatic.pkg import leaflet

    source = next(Path(leaflet.BASE_DIR).rglob(name)).read_text("utf-8")
    return re.sub(r"//# sourceMappingURL=.*", "", source)


def _digest(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _totals(solution: Solution, has_lines: bool) -> Html:
    instance, count = solution.instance, len(solution.routes)
    served = len(instance.customers) - len(solution.unserved)
    facts = [f"{count:,} route{'s' * (count != 1)}", f"{served:,} stops", mileage(solution)]
    facts += [f"cost {figure(solution.cost)}"] * (
        figure(solution.cost) != figure(sum(solution.distances))
    )
    facts += [f"{len(solution.unserved):,} unserved"] * bool(solution.unserved)
    remarks = [balancing(solution)]
    remarks += ["Open routes end at their last stop."] * has_open_routes(instance)
    remarks += ["The map joins the stops by straight lines."] * (
        has_lines and instance.matrix is not None
    )
    return tag(
        "header", tag("h1", instance.name), tag("p", DOT.join(facts), id="totals"),
        *(tag("p", remark, class_="remark") for remark in remarks if remark),
        tag("button", "Print the drivers' sheets", class_="print"),
    )  # fmt: skip


def _routes(rounds: Sequence[Round]) -> Html:
    def item(number: int, one: Round) -> Html:
        bars = (
            tag(
                "span",
                load_in_words(load),
                class_="bar",
                style=f"--full:{100 * load.most / (load.room or 1):.1f}%",
            )
            for load in one.loads
        )
        return tag(
            "li", tag("input", type="checkbox", checked="checked", aria_label=f"Show {one.title}"),
            tag("button", tag("b", one.title), tag("span", DOT.join(one.facts)), *bars,
                aria_pressed="false"),
            tag("a", "Sheet", href=f"#driver-{number + 1}"), style=f"--colour:{colour_of(number)}",
        )  # fmt: skip

    everything = tag(
        "label", tag("input", type="checkbox", checked="checked", id="all"), "All routes"
    )
    return joined(
        [everything, tag("ol", joined(item(*pair) for pair in enumerate(rounds)), id="routes")]
    )


def _unserved(solution: Solution) -> Html:
    if not solution.unserved:
        return Html()
    pairs = list(zip(solution.unserved, solution.reasons, strict=True))[:MOST_LISTED]
    items = (tag("li", tag("button", tag("b", name), tag("span", why))) for name, why in pairs)
    title = tag("h2", f"{len(solution.unserved):,} unserved ", tag("a", "Sheet", href="#unserved"))
    return joined([title, tag("ul", joined(items), id="left-out")])
