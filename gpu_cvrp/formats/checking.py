"""Judging a solution file against an instance."""

import logging
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..model.amounts import name_some, plain
from ..model.assignment import assign
from ..model.remarks import has_open_routes
from ..model.scoring import Routes, gap_to_best_known, score
from .reading import read
from .solutions import read_solution

log = logging.getLogger(__name__)


def audit(source: str, solution: Path, reading: dict[str, Any]) -> dict[str, Any]:
    """What `check --json` prints."""
    instance = read(source, **reading)
    stored = read_solution(solution, instance)
    rows = instance.customers.tolist() if instance._terms is None else range(len(instance.ids))
    row_of = {str(instance.ids[row]): row for row in rows}
    strangers = [stop for route in stored.routes for stop in route if str(stop) not in row_of]
    routes: Routes = [
        [row_of[str(stop)] for stop in route if str(stop) in row_of] for route in stored.routes
    ]
    violations = [f"not customers of this instance: {name_some(strangers)}"] if strangers else []
    if instance._terms is not None:
        unknown = [number for number, kinds in enumerate(stored.kinds, 1) if kinds == []]
        violations += [f"route {number} names no vehicle of the fleet" for number in unknown]
        kinds = [kinds for route, kinds in zip(routes, stored.kinds, strict=True) if route]
        routes = assign(instance, [route for route in routes if route], kinds)
    verdict = score(instance, routes)
    if reading.get("rounding") is None and not _agrees(verdict.cost, stored.cost):
        # Some public sets say EUC_2D, which rounds, and publish costs that are not rounded.
        for rounding in ("none", "tenths-down"):
            other = score(replace(instance, rounding=rounding), routes)
            if _agrees(other.cost, stored.cost):
                log.info(
                    f"The stated cost has other distances: scoring with --rounding {rounding}."
                )
                instance, verdict = read(source, **reading | {"rounding": rounding}), other
                break
    violations += verdict.violations
    return {
        "instance": instance.name, "cost": verdict.cost if math.isfinite(verdict.cost) else None,
        "feasible": not violations, "violations": violations,
        "routes": [[instance.ids[row] for row in route] for route in routes],
        "stated_cost": None if stored.cost is None else plain(stored.cost),
        "cost_matches": _agrees(verdict.cost, stored.cost), "best_known": instance.best_known,
        "gap": None if violations else gap_to_best_known(instance, verdict.cost),
        "unserved": [instance.ids[row] for row in verdict.unserved],
        "distance_unit": instance._unit, "open_routes": has_open_routes(instance),
    }  # fmt: skip


def _agrees(cost: float, stated: float | None) -> bool:
    """To the stated number's own last digit, or to the precision of other solvers' floats."""
    if stated is None:
        return True
    decimals = len(f"{stated:.9f}".rstrip("0").partition(".")[2])
    return abs(cost - stated) <= max(0.51 * 10.0**-decimals, 1e-6 * abs(stated) * (decimals > 0))
