"""Mean gaps of gpu-cvrp alone, with one column for each variant of the settings."""

import json
from typing import Any

import click
import numpy as np
from suites import expand, print_header, print_row

from gpu_cvrp import Instance, read, solve


def parse(text: str) -> dict[str, Any]:
    pairs = (word.split("=") for word in text.split())
    return {name: json.loads(value) if value[0].isdigit() else value for name, value in pairs}


def gap(instance: Instance, settings: dict[str, Any]) -> float:
    if "per_node" in settings:
        settings["time_limit"] = settings.pop("per_node") * len(instance.ids)
    if settings.get("target") == "optimum":
        settings["target"] = instance.best_known
    return solve(instance, **settings).gap or 0.0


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
    for name in expand(names):
        instance = read(name)
        if instance.best_known is None:
            raise click.UsageError(f"{name} has no best-known cost.")
        settings = [parse(f"{common} {variant}") for variant in variants]
        table.append(
            [[gap(instance, one | {"seed": seed + 1}) for seed in range(seeds)] for one in settings]
        )
        print_row(name, *np.mean(table[-1], axis=1), np.min(table[-1]))
    print_row("Mean", *np.mean(table, axis=(0, 2)), "")
    if seeds > 1:
        by_seed = np.mean(table, axis=0)
        print_row("Standard error", *(by_seed.std(axis=1, ddof=1) / np.sqrt(seeds)), "")


if __name__ == "__main__":
    main()
