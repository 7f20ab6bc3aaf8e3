"""The files that `run` writes: checked before the search, and never one of its inputs."""

import importlib
import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..disk.atomic import make_folder, require_writable
from ..errors import InputError
from ..model.plans.solution import Solution
from ..model.problems.problem import Problem
from ..model.reports.contacts import chosen_columns
from ..saving import WRITERS, require_format, write_solution
from ..views.page.tiles import tiles_of


class Destination(NamedTuple):
    path: Path
    as_vroom: bool


class Destinations:
    def __init__(
        self, names: Sequence[str], sources: Sequence[Path | None], checkpoint: Path | None,
        initial: Path | None, *, output: Sequence[Path], output_format: str | None,
        plot: Path | None, convergence: Path | None, tiles: str | None, no_tiles: bool,
        driver_columns: Sequence[str],
    ) -> None:  # fmt: skip
        if tiles and no_tiles:
            raise InputError("--tiles and --no-tiles contradict each other. Keep one.")
        self.tiles = tiles or not no_tiles
        tiles_of(self.tiles)
        self.plot, self.convergence, self.driver_columns = plot, convergence, driver_columns
        self.folders = [path for path in output if _means_folder(path, len(names))]
        if output_format not in (None, "vroom") and not self.folders:
            raise InputError("--output-format needs --output with a folder.")
        self.by_instance = [
            [self._destination(path, stem, output_format, len(output)) for path in output]
            for stem in _stems(names)
        ]
        self.prints_vroom = output_format == "vroom" and not any(
            one.as_vroom for one in self.by_instance[0]
        )
        files = [one for own in self.by_instance for one in own]
        for path, as_vroom in files:
            require_format(path, as_vroom=as_vroom)
        # What writing needs is imported now, so that an interrupted run does not wait for it.
        if any(one.path.suffix.lower() == ".xlsx" for one in files):
            importlib.import_module("openpyxl")
        for picture in filter(None, (plot, convergence)):
            from ..views.canvas import require_picture

            require_picture(picture)
        written = [*(one.path for one in files), *filter(None, (plot, convergence, checkpoint))]
        if len({os.path.realpath(path) for path in written}) < len(written):
            raise InputError("Two of the files to write have the same name.")
        for folder in self.folders:
            make_folder(folder)
        require_writable(written, [*map(Path, names), *filter(None, (*sources, initial))])

    def _destination(self, path: Path, stem: str, form: str | None, outputs: int) -> Destination:
        """Among several files, VROOM's reply goes to those that name no other format than JSON."""
        if path in self.folders:
            suffix = "json" if form == "vroom" else form or "sol"
            return Destination(path / f"{stem}.{suffix}", form == "vroom")
        has_own_format = outputs > 1 and path.suffix.lower() in WRITERS.keys() - {".json"}
        return Destination(path, form == "vroom" and not has_own_format)

    def require_fit(self, problem: Problem) -> None:
        for path, as_vroom in self.by_instance[0] + [Destination(Path(), True)] * self.prints_vroom:
            require_format(path, problem, as_vroom)
        chosen_columns(problem, self.driver_columns)
        if self.plot is not None and problem.profile.coordinates is None:
            raise InputError(f"--plot needs coordinates, and {problem.name} has none.")

    def save(self, place: int, solution: Solution) -> Iterator[InputError]:
        """Write a solution's files, and yield an error for each that fails."""
        write_file = partial(write_solution, tiles=self.tiles, driver_columns=self.driver_columns)
        writers: list[tuple[Callable[[Solution, Path], None], Path | None]] = [
            (partial(write_file, as_vroom=as_vroom), path)
            for path, as_vroom in self.by_instance[place]
        ]
        if self.plot or self.convergence:
            from ..views.plots import plot_convergence, plot_routes

            writers += [(plot_routes, self.plot), (plot_convergence, self.convergence)]
        for write, path in writers:
            try:
                if path is not None:
                    write(solution, path)
            except InputError as error:
                yield error
            except Exception as error:  # whatever a library raises must not cost the plan
                yield InputError(f"{path} cannot be written: {type(error).__name__}: {error}")


def _means_folder(output: Path, problems: int) -> bool:
    if output.is_dir():
        return True
    if problems > 1 and output.suffix.lower() in WRITERS:
        raise InputError(f"{output} would hold one solution. For a batch, --output names a folder.")
    return problems > 1 or not output.suffix


def _stems(names: Sequence[str]) -> Iterator[str]:
    """Files of one name from different folders get -2, -3 and so on."""
    taken: set[str] = set()
    for name in names:
        stem, count = Path(name).stem, 1
        while stem.casefold() in taken:
            count += 1
            stem = f"{Path(name).stem}-{count}"
        taken.add(stem.casefold())
        yield stem
