"""The files that `run` writes: checked before the search, and never one of its inputs."""

import importlib
import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from ..disk.atomic import make_folder, require_writable
from ..errors import InputError
from ..model.instance import Instance
from ..model.solution import Solution
from ..saving import WRITERS, require_format, write_solution
from ..views.page.tiles import tiles_of


class Destinations:
    def __init__(
        self, names: Sequence[str], sources: Sequence[Path | None], checkpoint: Path | None,
        initial: Path | None, *, output: Path | None, output_format: str | None,
        plot: Path | None, convergence: Path | None, tiles: str | None, no_tiles: bool,
    ) -> None:  # fmt: skip
        if tiles and no_tiles:
            raise InputError("--tiles and --no-tiles contradict each other. Keep one.")
        self.tiles = tiles or not no_tiles
        tiles_of(self.tiles)
        self.plot, self.convergence, self.as_vroom = plot, convergence, output_format == "vroom"
        self.folder = output if output and _means_folder(output, len(names)) else None
        self.outputs = [output] if output else []
        if self.folder is not None:
            make_folder(self.folder)
            suffix = "json" if self.as_vroom else output_format or "sol"
            self.outputs = [self.folder / f"{stem}.{suffix}" for stem in _stems(names)]
        elif output_format is not None and not self.as_vroom:
            raise InputError("--output-format needs --output with a folder.")
        for path in self.outputs:
            require_format(path, as_vroom=self.as_vroom)
        # What writing needs is imported now, so that an interrupted run does not wait for it.
        if any(path.suffix.lower() == ".xlsx" for path in self.outputs):
            importlib.import_module("openpyxl")
        for picture in filter(None, (plot, convergence)):
            from ..views.canvas import require_picture

            require_picture(picture)
        written = [*self.outputs, *filter(None, (plot, convergence, checkpoint))]
        if len({os.path.realpath(path) for path in written}) < len(written):
            raise InputError("Two of the files to write have the same name.")
        inputs = [*map(Path, names), *filter(None, (*sources, initial))]
        require_writable(written, inputs)

    def require_fit(self, instance: Instance) -> None:
        for path in self.outputs[:1] or [Path()] * self.as_vroom:
            require_format(path, instance, self.as_vroom)
        if self.plot is not None and instance.coordinates is None:
            raise InputError(f"--plot needs coordinates, and {instance.name} has none.")

    def save(self, place: int, result: Solution) -> Iterator[InputError]:
        """One file's failure does not cost the others."""
        writers: list[tuple[Callable[[Solution, Path], None], Path | None]]
        write_one = partial(write_solution, as_vroom=self.as_vroom, tiles=self.tiles)
        writers = [(write_one, path) for path in self.outputs[place : place + 1]]
        if self.plot or self.convergence:
            from ..views.plots import plot_convergence, plot_routes

            writers += [(plot_routes, self.plot), (plot_convergence, self.convergence)]
        for write, path in writers:
            try:
                if path is not None:
                    write(result, path)
            except InputError as error:
                yield error


def _means_folder(output: Path, instances: int) -> bool:
    if output.is_dir():
        return True
    if instances > 1 and output.suffix.lower() in WRITERS:
        raise InputError(f"{output} would hold one solution. For a batch, --output names a folder.")
    return instances > 1 or not output.suffix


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
