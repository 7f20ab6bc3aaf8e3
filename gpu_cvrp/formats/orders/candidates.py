"""The columns of a table that have no role yet, with their titles and a sample of their values."""

from collections.abc import Callable, Iterable
from typing import Any

from ...engine.settings import flag
from ...errors import InputError
from ...model.labels import text_of
from ..options import Options
from ..sheets import Row, Sheet
from ..titles import simplify
from .headers import titled

SAMPLE = 200


class Candidates:
    def __init__(self, sheet: Sheet, header: Row, rows: list[Row], options: Options) -> None:
        self.sheet, self.header, self.rows, self.named = sheet, header, rows, options.columns
        self.titles = [text_of(cell) for cell in header.cells]
        ignored = {simplify(title) for title in options.ignore_columns}
        self.visible = ["" if simplify(title) in ignored else title for title in self.titles]
        self.free = {column: title for column, title in enumerate(self.visible) if title}
        self.flagged: dict[str, int] = {}
        for role, title in self.named.items():
            found = titled(Row(header.number, self.visible), role, self.named)
            if not found:
                raise self.missing(role, f'column "{title}"')
            self.flagged[role] = self.only(role, found)
        self.take(self.flagged.values())

    def take(self, columns: Iterable[int]) -> None:
        for column in columns:
            self.free.pop(column, None)

    def whole(self, role: str) -> list[int]:
        """By a flag, or by a title that says nothing else."""
        if role in self.flagged:
            return [self.flagged[role]]
        return titled(Row(0, [self.free.get(k, "") for k in range(len(self.titles))]), role, {})

    def best(self, rank: Callable[[str], int | None], fits: Callable[[int], bool]) -> list[int]:
        ranks = {column: rank(title) for column, title in self.free.items()}
        found = {column: own for column, own in ranks.items() if own is not None and fits(column)}
        return [column for column, own in found.items() if own == min(found.values())]

    def sample(self, column: int) -> list[Any]:
        rows = self.rows[:: 1 + len(self.rows) // SAMPLE]
        return [cell for row in rows if (cell := row.cell(column)) != ""]

    def mostly(self, column: int, holds: Callable[[Any], Any]) -> bool:
        cells = self.sample(column)
        return 2 * sum(bool(holds(cell)) for cell in cells) > len(cells)

    def listing(self, columns: Iterable[int], joint: str = ", ") -> str:
        return joint.join(f'"{self.titles[column]}"' for column in columns if self.titles[column])

    def only(self, role: str, found: list[int], more: str = "") -> int:
        if len(found) > 1:
            raise self.error(
                f"{self.listing(found, ' and ')} could each be the {MEANINGS.get(role, role)}. "
                f"Choose with {flag_of(role)}.{more}"
            )
        return found[0]

    def missing(self, role: str, wanted: str, more: str = "") -> InputError:
        everything = self.listing(range(len(self.titles)))
        return self.error(f"no {wanted} among {everything}.{more} Name it with {flag_of(role)}.")

    def error(self, complaint: str) -> InputError:
        return self.sheet.error(self.header, complaint)


MEANINGS = {"lat": "latitude", "lon": "longitude", "marker": "type"}


def flag_of(role: str) -> str:
    return flag(f"{role}_column")
