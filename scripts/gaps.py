"""Mean gaps of gpu-cvrp alone, with one column for each variant of the settings.

Beside those of `solve`: per_node=SECONDS, target=optimum, and cut=SHARE to stop a run early.
A name in capitals sets that constant of `engine/tuning.py`.
"""

import json
import time
from typing import Any
from unittest.mock import patch

import click
import numpy as np
from suites import expand, print_header, print_row

from gpu_cvrp import Instance, read, solve
from gpu_cvrp.engine import tuning


def parse(text: str) -> dict[str, Any]:
    pairs = (word.split("=") for word in text.split())
    return {name: json.loads(value) if value[0].isdigit() else value for name, value in pairs}


def gap(instance: Instance, settings: dict[str, Any]) -> float:
    if "per_node" in settings:
        settings["time_limit"] = settings.pop("per_node") * len(instance.ids)
    if settings.get("target") == "optimum":
        settings["target"] = instance.best_known
    if "cut" in settings:
        end = time.perf_counter() + settings.pop("cut") * settings["time_limit"]
        settings["stop"] = lambda: time.perf_counter() >= end
    constants = {name: settings.pop(name) for name in list(settings) if name.isupper()}
    if unknown := constants.keys() - vars(tuning).keys():
        raise click.UsageError(f"engine/tuning.py has no {', '.join(unknown)}.")
    with patch.dict(vars(tuning), constants):
        return solve(instance, **settings).gap or 0.0


def standard_error(rows: np.ndarray) -> np.ndarray:
    return rows.std(axis=0, ddof=1) / np.sqrt(len(rows))


@click.command(help=__doc__)
@click.argument("names", nargs=-1, required=True)
@click.option(
    "--set", "common", default="per_node=0.05", help="Settings of `solve`, as NAME=VALUE words."
)
@click.option(
    "--variant", "variants", multiple=True, default=[""], help="More of them. May be repeated."
)
@click.option("--seeds", default=3)
def main(names: list[str], common: str, variants: list[str], seeds: int) -> None:
    print_header("Instance", *(variant or "Mean gap (%)" for variant in variants), "Best")
    table = []
    solve("paper-9")  # so that no run waits for the compiler
    for name in expand(names):
        instance = read(name)
        if instance.best_known is None:
            raise click.UsageError(f"{name} has no best-known cost.")
        settings = [parse(f"{common} {variant}") for variant in variants]
        # The variants take turns, so that they meet the same changes in the machine's speed.
        table.append(
            [[gap(instance, one | {"seed": seed + 1}) for one in settings] for seed in range(seeds)]
        )
        print_row(name, *np.mean(table[-1], axis=0), np.min(table[-1]))
    runs = np.reshape(table, (-1, len(variants)))
    print_row("Mean", *runs.mean(axis=0), "")
    print_row("Share at the best known", *(runs < 1e-9).mean(axis=0), "")
    if seeds > 1:
        print_row("Standard error", *standard_error(np.mean(table, axis=0)), "")
    if len(variants) > 1 and len(runs) > 1:
        differences = runs - runs[:, :1]
        print_row("Paired difference from the first", *differences.mean(axis=0), "")
        print_row("Its standard error", *standard_error(differences), "")


if __name__ == "__main__":
    main()
