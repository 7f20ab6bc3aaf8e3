"""A header with its rows, and the record of what each column is taken for.

Orders, fleets and depots are all read through a `Table`. A column either gets a role, or raises a
doubt, or is named as not used.
"""

import logging
import shlex
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from ...errors import InputError
from ...model.labels import text_of
from ..cells.sheets import Row, Sheet
from ..cells.times import is_blank
from ..cells.titles import Title, title_of
from ..cells.words import answer_of, simplify
from ..roles import (
    ADDRESS_ROLES,
    CONTACT_ROLES,
    DEPOT_ROLES,
    FLEET_ROLES,
    ORDER_ROLES,
    ROLES_WITH_A_FLAG,
    Assignments,
    Role,
)
from .headers import columns_titled, wholly_titled

log = logging.getLogger(__name__)

SAMPLE = 200
"""So many cells of a column serve as evidence of what it holds."""


class Subject(NamedTuple):
    """What the rows of a table are."""

    roles: Mapping[str, str]
    flag: str  # which gives a column a role


ORDERS = Subject(ORDER_ROLES, "--column")
FLEET = Subject(FLEET_ROLES, "--fleet-column")
DEPOTS = Subject(DEPOT_ROLES, "--depots-column")


@dataclass(eq=False)
class Column:
    table: "InputTable"
    index: int
    text: str  # the title as it is written
    role: Role | None = None
    is_flagged: bool = False  # whether the user gave the role
    is_doubtful: bool = False
    contact: str | None = None  # its role on a driver's sheet

    def __str__(self) -> str:
        return f'"{self.text}"' if self.text else f"column {self.index + 1}"

    @property
    def title(self) -> Title:
        return title_of(self.text)

    @property
    def cells(self) -> list[Any]:
        return self.table.cells_of(self.index)

    @cached_property
    def sample(self) -> list[Any]:
        """Filled cells from all parts of the column."""
        return self._sample_of(lambda cell: not is_blank(cell))

    @cached_property
    def evidence(self) -> list[Any]:
        """A sample without the zeros, which many systems write in place of a blank."""
        return self._sample_of(lambda cell: not is_blank(cell) and text_of(cell) != "0")

    def _sample_of(self, counts: Callable[[Any], bool]) -> list[Any]:
        """A column that is mostly empty is searched in full, so that its few values are found."""
        rows = self.table.rows[:: 1 + len(self.table.rows) // SAMPLE]
        sample = list(filter(counts, (row.cell(self.index) for row in rows)))
        if len(sample) < SAMPLE // 4:
            sample = list(filter(counts, self.cells))
        return sample[:: 1 + len(sample) // SAMPLE]

    def mostly(self, holds: Callable[[Any], Any], of_evidence: bool = False) -> bool:
        cells = self.evidence if of_evidence else self.sample
        return 2 * sum(bool(holds(cell)) for cell in cells) > len(cells)

    @property
    def holds_answers(self) -> bool:
        """Whether all its filled cells say yes or no."""
        return bool(self.sample) and None not in map(answer_of, self.sample + self.evidence)

    @property
    def says_nothing(self) -> bool:
        """Whether all its cells are blank, zero or no."""
        return all(answer_of(cell) is False for cell in self.evidence) and all(
            answer_of(text) is False for text in set_of(self)
        )

    def read(self, read: Callable[[Any], Any], advice: str = "") -> list[Any]:
        """Each cell's value, or None for a blank. A cell that `read` gives None for is an error."""
        values, remembered = [], lru_cache(typed=True, maxsize=None)(read)
        for row, cell in zip(self.table.rows, self.cells, strict=True):
            cell = cell if isinstance(cell, Hashable) else str(cell)  # a DataFrame's list
            values.append(None if is_blank(cell) else remembered(cell))
            if values[-1] is None and not is_blank(cell):
                meaning = self.table.subject.roles[self.role.kind if self.role else "note"]
                raise self.table.sheet.error(
                    row,
                    f'"{text_of(cell)[:40]}" in column {self} cannot be read as the {meaning}. '
                    f"{advice or 'Correct the cell.'} If the column means something else, add "
                    f"{self.table.flag('note', self)}.",
                )
        return values


def set_of(column: Column) -> set[str]:
    """The texts of a column's filled cells."""
    return {text_of(cell) for cell in column.cells if not is_blank(cell)}


def listing(columns: Iterable[Column], joint: str = ", ") -> str:
    return joint.join(map(str, columns))


class InputTable:
    def __init__(
        self, sheet: Sheet, header: Row, rows: list[Row], subject: Subject,
        assignments: Assignments, ignored: Sequence[str],
    ) -> None:  # fmt: skip
        self.sheet, self.header, self.rows, self.subject = sheet, header, rows, subject
        width = max(len(row.cells) for row in [header, *rows])
        self.columns = [Column(self, at, text_of(header.cell(at))) for at in range(width)]
        self._cells: tuple[list[Row], dict[int, list[Any]]] = rows, {}
        self.doubts: list[str] = []
        self.derived: list[Column] = []
        """Columns that the outputs leave out, since reading has made them or moved their cells."""
        self.shared_titles: set[str] = set()
        """Titles that another table has too, where --ignore-column would take both columns."""
        self.placed: list[Any] = []
        """How a map has placed the address of each row."""
        self.added = 0
        """So many of the last columns are not the user's, but hold what the map has found."""
        self.is_superseded = False
        """Whether a table with coordinates for its addresses has taken its place."""
        self.pickup_roles: dict[Column, Role | None] = {}
        """The roles that the pickup's columns had, before each pickup got a row of its own."""
        if (opened := _opened.get()) is not None:
            opened.append(self)
        for role, title in assignments:
            self._assign(role, title)
        unwanted = set(map(simplify, ignored))
        for column in self.free:
            if simplify(column.text) in unwanted:
                column.role, column.is_flagged = Role("note"), True

    def _assign(self, role: Role, title: str) -> None:
        found = [self.columns[at] for at in columns_titled(self.header, title)]
        if len(found) > 1 and role.kind != "note":
            self.refuse(f'{listing(found, " and ")} both fit the title "{title}". Rename one.')
        elif not found:
            self.refuse(
                f'no column "{title}" among {listing(self.titled)}. Correct the flag for its role, '
                f"{self.flag_for(role)}."
            )
        for column in found:
            if self.subject is ORDERS and role.kind in CONTACT_ROLES:
                column.role, column.contact = column.role or Role("note"), role.kind
                continue
            both = {column.role and column.role.kind, role.kind}
            is_both_axes = both in ({"lat", "lon"}, {"x", "y"})
            column.role, column.is_flagged = Role("coordinates") if is_both_axes else role, True

    def cells_of(self, index: int) -> list[Any]:
        """A column's cells, which are kept for as long as `rows` is the same list."""
        if self._cells[0] is not self.rows:
            self._cells = self.rows, {}
        if index not in (columns := self._cells[1]):
            columns[index] = [cells[index] if index < len(cells) else "" for _, cells in self.rows]
        return columns[index]

    @property
    def titled(self) -> list[Column]:
        return [column for column in self.columns if column.text]

    @property
    def free(self) -> list[Column]:
        """The columns with a title and neither a role nor a doubt."""
        return [one for one in self.titled if one.role is None and not one.is_doubtful]

    def having(self, *kinds: str) -> list[Column]:
        return [one for one in self.columns if one.role and one.role.kind in kinds]

    def column_for(self, kind: str) -> Column | None:
        return next(iter(self.having(kind)), None)

    def wholly_titled(self, kind: str) -> list[Column]:
        """The columns that have this role by a flag, or else a title that says nothing else."""
        free = self.free
        titles = [column.text for column in free]
        return self.having(kind) or [free[at] for at in wholly_titled(titles, kind)]

    def best(
        self, rank: Callable[[str], int | None], fits: Callable[[Column], bool]
    ) -> list[Column]:
        """The free columns that fit and whose titles have the lowest rank."""
        ranks = {column: rank(column.text) for column in self.free}
        found = {column: own for column, own in ranks.items() if own is not None and fits(column)}
        return [column for column, own in found.items() if own == min(found.values())]

    def take(self, kind: str, candidates: Sequence[Column], more: str = "") -> None:
        """Give the role to the only candidate. Several raise a doubt."""
        if len(candidates) == 1:
            candidates[0].role = Role(kind)
        elif candidates:
            flags = " or ".join(self.flag(kind, column) for column in candidates)
            complaint = (
                f"{listing(candidates, ' and ')} could each be the {self.subject.roles[kind]}."
            )
            self.refuse(f"{complaint} Choose with {flags}.{more}", *candidates)

    def flag_for(self, role: Role | str) -> str:
        if self.subject is ORDERS and str(role) in ROLES_WITH_A_FLAG:
            return f"--{role}-column".replace("_", "-")
        return f"{self.subject.flag} {role}=TITLE"

    def flag(self, role: Role | str, column: Column) -> str:
        """The flag that gives the column this role, quoted for a shell."""
        if self.subject is ORDERS and str(role) in ROLES_WITH_A_FLAG:
            return f"{self.flag_for(role)} {_quoted(column.text)}"
        is_own_title = simplify(column.text) not in self.shared_titles and not any(
            other is not column and simplify(other.text) == simplify(column.text)
            for other in self.columns
        )
        if self.subject is ORDERS and role == "note" and is_own_title:
            return f"--ignore-column {_quoted(column.text)}"
        return f"{self.subject.flag} {_quoted(f'{role}={column.text}')}"

    def refuse(self, complaint: str, *columns: Column) -> None:
        """Note a doubt that stops the run, once all tables have been looked at."""
        self.doubts.append(str(self.sheet.error(self.header, complaint)))
        for column in columns:
            column.role, column.is_doubtful = None, True

    def refuse_column(self, column: Column, complaint: str, *roles: Role | str) -> None:
        """Note a doubt about one column, with the flags for the roles that it might have."""
        flags = " or ".join(self.flag(role, column) for role in roles)
        advice = f" Say what it is with {flags}." if roles else ""
        advice += f" If it is no rule for this plan, add {self.flag('note', column)}."
        self.refuse(f"column {column} {complaint}.{advice}", column)

    def warn(self, column: Column, reason: str, *roles: Role | str) -> None:
        """Leave out a column that might have been meant as a rule, and say why."""
        flags = " or ".join(self.flag(role, column) for role in roles)
        log.warning(
            f"{self.sheet.source}: column {column} does not affect the routes: {reason}."
            + f" To use it, add {flags}." * bool(roles)
        )
        column.role = Role("note")

    def report(self) -> None:
        """Say what each column was taken for, and which are not used."""
        own, names = self.columns[: len(self.columns) - self.added], self.subject.roles
        roles = {one: one.role.kind if one.role else "note" for one in own}
        if self.placed:
            parts = (one for one in own if one.contact in ADDRESS_ROLES)
            roles |= {one: str(one.contact).replace("_", " ") for one in parts}
        used = [f"{names.get(role, role)} {one}" for one, role in roles.items() if role != "note"]
        log.info(f"{self.sheet.source}: the columns are {', '.join(used) or 'all unused'}.")
        unused = [one for one, role in roles.items() if role == "note" and (one.text or one.sample)]
        if unused:
            log.info(f"{self.sheet.source}: not used for the routes: {listing(unused)}.")


_opened: ContextVar[list[InputTable] | None] = ContextVar("opened", default=None)


@contextmanager
def tables_opened() -> Iterator[list[InputTable]]:
    """Collect the tables that are read, whose columns then show their roles even after an error."""
    token = _opened.set(opened := list[InputTable]())
    try:
        yield opened
    finally:
        _opened.reset(token)


def require_no_doubts(tables: Iterable[InputTable | None]) -> None:
    """One error names all doubtful columns of all the tables. Without one, each table reports."""
    present = [table for table in tables if table is not None]
    if doubts := [doubt for table in present for doubt in table.doubts]:
        raise InputError("\n".join(doubts))
    for table in present:
        table.report()


def _quoted(text: str) -> str:
    """Double quotes work in every shell, as long as the text has nothing that they let through."""
    return shlex.quote(text) if set(text) & set('"$`\\!') else f'"{text}"'
