"""What a solve returns."""

from os import PathLike
from pathlib import Path
from typing import Any

from .instance import Instance
from .model.solution import Solution
from .model.tables import stop_table
from .saving import write_solution
from .views.notebook import html_of


class Result(Solution):
    """The best of the runs. It is always feasible, and scored in the instance's own units."""

    instance: Instance

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row per stop."""
        import pandas

        header, *rows = stop_table(self)
        return pandas.DataFrame(rows, columns=header)

    def write(
        self, path: str | PathLike[str], *, vroom: bool = False, tiles: bool | str = True
    ) -> None:
        """As .sol, .json, .csv, .xlsx, .geojson, .html or .gpx; or as VROOM's reply.

        `tiles` is the background of the page's map: False for none, or a tile server's template.
        """
        write_solution(self, path, vroom, tiles)

    def plot(self, path: str | PathLike[str] | None = None, *, ax: Any = None) -> Any:
        """Draw the routes, and return the matplotlib figure, which a notebook shows.

        `path` saves it as .png, .svg or .pdf. `ax` draws on axes of your own.
        """
        from .views import canvas, plots

        figure = plots.draw_routes(self, ax)
        if path is not None:
            canvas.save(figure, Path(path))
        return figure

    def _repr_html_(self) -> str:
        return html_of(self)
