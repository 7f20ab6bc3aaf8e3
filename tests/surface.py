"""The public interface of the installed gpu-cvrp, as a set of facts.

Run it at a release, with tests/ and scripts/ on the path, and keep what it prints in
tests/compatibility/released/.
"""

import csv
import importlib
import inspect
import json
import shutil
import sys
import tempfile
import zipfile
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from unittest.mock import patch

import click
import openpyxl
from server_surface import server_facts

import gpu_cvrp
from gpu_cvrp import cli, operators

ADDRESSES = (
    "instance.Instance", "result.Result", "solver.solve", "solver.solve_many", "cli.main",
    "errors.InputError", "errors.InfeasibleError",
)  # fmt: skip
QUICK = "--generations 2"
RICH = "grocer --max-stops 4 --allow-unserved"
TESTS = Path(__file__).resolve().parent
DAY = "orders.txt --fleet fleet.txt --speed 15"
AGAIN = "--initial morning.json --now 10:30"
DAY_FORMATS = ("json", "csv", "xlsx", "geojson", "sol", "html", "gpx", "zip")
COMMANDS = (
    f"run bakery {QUICK} --json", f"run bakery {QUICK} --json --capacity 1",
    f"run bakery missing.vrp {QUICK} --json", "run missing.vrp", "run bakery --no-such-flag",
    *(f"run bakery {QUICK} -o out.{kind}" for kind in ("sol", "json", "csv", "xlsx", "geojson")),
    "check bakery out.sol --json", "check bakery out.sol --capacity 50 --json",
    "check bakery missing.sol", "list bakery --json", "list X-n101 --json", "--version",
    "bench paper-9 --backend cpu --crossover ox --population 4 --seconds 0 --json -o bench.csv",
    f"study paper-9 --crossover ox,scx --runs 2 {QUICK} -o study", "study paper-9",
    f"run {RICH} {QUICK} --json", f"run bakery {QUICK} --balance --json",
    *(f"run {RICH} {QUICK} -o rich.{kind}" for kind in ("json", "csv", "xlsx", "geojson")),
    f"check {RICH} rich.json --json", f"run grocer {QUICK} -o rich.html",
    f"run grocer {QUICK} -o rich.gpx",
    f"run vroom.json {QUICK} --output-format vroom -o reply.json",
    f"run {DAY} {AGAIN} {QUICK} --backend numpy " + " ".join(f"-o day.{k}" for k in DAY_FORMATS),
    f"check {DAY} day.json {AGAIN} --json", f"run {DAY} --now 10:30",
    f"run {DAY} --keep-drivers morning.json --change-cost 1 --generations 0 --backend numpy",
    "geocode orders.txt --map missing.osm.pbf -o placed.csv",
)  # fmt: skip
VROOM = {
    "vehicles": [
        {"id": 1, "start_index": 0, "end_index": 0, "capacity": [1], "description": "van"}
    ],
    "jobs": [{"id": k, "location_index": 1, "delivery": [k], "description": "a"} for k in (1, 2)],
    "matrices": {"car": {"durations": [[0, 9], [9, 0]], "distances": [[0, 9], [9, 0]]}},
}


def _arguments(name, function):
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        if one.kind in (one.VAR_KEYWORD, one.VAR_POSITIONAL) or one.name.startswith("_"):
            continue
        yield f"{name} takes {one.name}" + f" at {place}" * (one.kind != one.KEYWORD_ONLY)
        if one.default is not one.empty:
            yield f"{name} has {one.name}={one.default!r}"


def python_facts():
    for module in (gpu_cvrp, operators):
        for name in module.__all__:
            thing = getattr(module, name)
            yield f"{module.__name__} exports {name}"
            if isinstance(thing, type) and issubclass(thing, Exception):
                yield from (f"{name} is a {base.__name__}" for base in thing.__mro__[1:-1])
            else:
                yield from _arguments(name, thing)
    for address in ADDRESSES:
        module, name = address.split(".")
        if hasattr(importlib.import_module(f"gpu_cvrp.{module}"), name):
            yield f"gpu_cvrp.{address} exists"
    reports = []
    result = gpu_cvrp.solve("bakery", generations=2, progress=reports.append)
    things = {"result": result, "instance": result.instance, "error": gpu_cvrp.InfeasibleError("")}
    for label, thing in things.items():
        for name in (name for name in dir(thing) if not name.startswith("_")):
            yield f"{label} has .{name}"
            if inspect.ismethod(getattr(thing, name)):
                yield from _arguments(f"{label}.{name}", getattr(thing, name))
    for label, point in {"history": result.history[0], "progress": reports[0]}.items():
        yield from (f"{label} has {name} at {at}" for at, name in enumerate(point._fields))
    yield from (f"to_frame has {name} at {at}" for at, name in enumerate(result.to_frame()))
    yield from (f"replay has {name}" for name in result.replay)
    for flag in cli.commands.commands["run"].params:
        for function, arguments in ((gpu_cvrp.solve, {"generations": 0}), (gpu_cvrp.read, {})):
            with suppress(gpu_cvrp.InputError):
                function("bakery", **arguments | {flag.name: None})
                yield f"{function.__name__} accepts {flag.name}"


def flag_facts():
    for name, command in cli.commands.commands.items():
        yield f"command {name}"
        for one in command.params:
            for flag in one.opts:
                form = "switch" if getattr(one, "is_flag", False) else one.type.name
                yield f"{name} {flag} is a {form}"  # one value still does for a list
                if one.multiple or one.nargs < 0:
                    yield f"{name} {flag} is a {form} list"
                if not one.required:
                    yield f"{name} {flag} may be left out"
                if isinstance(one.type, click.Choice):
                    yield from (f"{name} {flag} may be {word}" for word in one.type.choices)


def _keys(label, document):
    for key, value in document.items():
        kind = "number" if type(value) in (int, float) else type(value).__name__
        yield f"{label} has the key {key}" + f", a {kind}" * (value is not None)


def _columns(label, header):
    return (f"{label} has {name} at {at}" for at, name in enumerate(header))


def _run(command):
    with (
        patch.object(sys, "argv", ["gpu-cvrp", *command.split()]), patch("signal.signal"),
        patch.object(cli, "show_log"), redirect_stderr(StringIO()),
        redirect_stdout(StringIO()) as out,
    ):  # fmt: skip
        try:
            cli.main()
        except SystemExit as leaving:
            return leaving.code, out.getvalue().splitlines()


def _rich_facts():
    for name in ("rich.json", "rich.geojson"):
        yield from _keys(name, document := json.loads(Path(name).read_text()))
    for feature in document["features"]:
        yield from _keys(f"a rich {feature['geometry']['type']}", feature["properties"])
    for sheet in openpyxl.load_workbook("rich.xlsx").worksheets[:3]:
        yield from _columns(f"rich sheet {sheet.title}", next(sheet.values))
    reply = json.loads(Path("reply.json").read_text())
    (route,), (unassigned,) = reply["routes"], reply["unassigned"]
    parts = {"reply": reply, "summary": reply["summary"], "route": route, "unassigned": unassigned}
    for name, part in (parts | {step["type"]: step for step in route["steps"]}).items():
        yield from _keys(f"VROOM's {name}", part)


def _day_facts():
    for name in ("day.geojson", "day.json"):
        yield from _keys(name, document := json.loads(Path(name).read_text()))
    yield from _keys("a break", document["breaks"][0][0])
    yield from _keys("a change", document["changes"][0])
    yield from (f"an activity may be {word}" for own in document["activities"] for word in own)
    workbook = openpyxl.load_workbook("day.xlsx")
    yield from (f"a day's workbook has the sheet {name}" for name in workbook.sheetnames)
    for sheet in workbook.worksheets[:2]:
        yield from _columns(f"a day's sheet {sheet.title}", next(sheet.values))
    yield from (f"day.zip has {name}" for name in zipfile.ZipFile("day.zip").namelist())


def _write_inputs():
    """The courier's day has lost its last shipment since the morning's plan."""
    Path("vroom.json").write_text(json.dumps(VROOM))
    orders = (TESTS / "inputs" / "courier" / "orders.csv").read_text("utf-8").splitlines()
    Path("orders.txt").write_text("\n".join([*orders[:-2], ""]), "utf-8")
    shutil.copy(TESTS / "inputs" / "courier" / "fleet.csv", "fleet.txt")
    shutil.copy(TESTS / "stored" / "courier-3.json", "morning.json")


def output_facts():
    _write_inputs()
    for command in COMMANDS:
        code, lines = _run(command)
        yield f"`{command}` exits {code}"
        for number, line in enumerate(lines if "--json" in command else ()):
            yield from _keys(f"`{command}` line {number}", json.loads(line))
    for name in ("out.json", "out.geojson"):
        yield from _keys(name, document := json.loads(Path(name).read_text()))
    for feature in document["features"]:
        yield from _keys(f"a {feature['geometry']['type']}", feature["properties"])
    for sheet in openpyxl.load_workbook("out.xlsx"):
        yield from _columns(f"sheet {sheet.title}", next(sheet.values))
    yield from _rich_facts()
    yield from _day_facts()
    yield from (f"a study has {path.name}" for path in Path("study").iterdir())
    for path in Path().rglob("*.csv"):
        header = next(csv.reader(path.read_text("utf-8-sig").splitlines()))
        yield from _columns(path.as_posix(), header)


def all_facts():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return {*python_facts(), *flag_facts(), *output_facts()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as data:
        print("\n".join(sorted(all_facts() | server_facts(data))))
