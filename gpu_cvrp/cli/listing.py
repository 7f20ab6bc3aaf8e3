"""`gpu-cvrp list`."""

import json

import click

from .options import json_option
from .terminal import print_table


@click.command("list")
@click.argument("text", default="")
@json_option
def listing(text: str, as_json: bool) -> None:
    """List the examples and catalogue instances whose name or set contains TEXT."""
    from ..formats.catalogue import overview

    rows = [row for row in overview() if text.lower() in f"{row['name']} {row['set']}".lower()]
    if as_json:
        for row in rows:
            print(json.dumps(row))
        return
    header = ["name", "set", "nodes", "vehicles", "rounding", "best_known", "on_disk"]
    words = {None: "-", True: "yes", False: "no"}
    cells = [
        [
            str(words[row[key]] if row[key] is None or key == "on_disk" else row[key])
            for key in header
        ]
        for row in rows
    ]
    print_table([key.replace("_", " ") for key in header], cells)
