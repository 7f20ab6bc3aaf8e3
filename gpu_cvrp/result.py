"""What a solve returns."""

from os import PathLike
from typing import Any

from .formats.writing import write_solution
from .model.solution import Solution, stop_table


class Result(Solution):
    """The best of the runs. It is always feasible, and scored in the instance's own units."""

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row per stop."""
        import pandas

        header, rows = stop_table(self)
        return pandas.DataFrame(rows, columns=header)

    def write(self, path: str | PathLike[str]) -> None:
        """As .sol, .json, .csv, .xlsx or .geojson, by the extension."""
        write_solution(self, path)
