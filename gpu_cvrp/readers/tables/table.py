"""A header with its rows, and the record of what each column is taken for.

Orders, fleets and depots are all read through an `InputTable`. Reading knows a column only by its
`Use`, and names it by its title only in messages.
"""

import shlex
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any

from ...diagnostics import UNUSED, Correction, Diagnostic, RoleChange
from ...errors import InputError, nearest_name
from ...model.labels import text_of
from ..cells.numbers import readings_of, without_unit
from ..cells.sheets import Row, Sheet
from ..cells.times import is_blank
from ..cells.words import simplify
from ..column_map import Use, Uses
from ..roles import (
    ADDRESS_ROLES,
    CONTACT_ROLES,
    ORDERS,
    ROLES_WITH_A_FLAG,
    Assignments,
    Role,
    Subject,
)

SAMPLE = 200
"""So many cells of a column serve as evidence of what it holds."""


@dataclass(eq=False)
class Column(Use):
    table: "InputTable"
    index: int
    text: str  # the title, with its unit if a row of units follows the header
    is_flagged: bool = False  # whether the user gave the role
    is_doubtful: bool = False
    scale: float = 1  # by which a capacity comes into the unit of its load

    def __str__(self) -> str:
        return f'"{self.text}"' if self.text else f"column {self.index + 1}"

    @property
    def kind(self) -> str:
        return self.role.kind if self.role else UNUSED

    @property
    def cells(self) -> list[Any]:
        return self.table.cells_of(self.index)

    @property
    def texts(self) -> set[str]:
        """The texts of the filled cells."""
        return {text_of(cell) for cell in self.cells if not is_blank(cell)}

    @property
    def amounts(self) -> list[float]:
        """The column's numbers, read roughly. They serve only as evidence."""
        readings = (readings_of(without_unit(cell)[0]) for cell in self.cells)
        return [min(values.values()) for values in readings if values]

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

    def read(self, read: Callable[[Any], Any], advice: str = "Correct the cell.") -> list[Any]:
        """Each cell's value, or None for a blank. A cell that `read` gives None for is an error."""
        values, remembered = [], lru_cache(typed=True, maxsize=None)(read)
        for row, cell in zip(self.table.rows, self.cells, strict=True):
            cell = cell if isinstance(cell, Hashable) else str(cell)  # a DataFrame's list
            values.append(None if is_blank(cell) else remembered(cell))
            if values[-1] is None and not is_blank(cell):
                meaning = self.table.subject.roles[self.kind]
                complaint = (
                    f'"{text_of(cell)[:40]}" in column {self} cannot be read as the {meaning}.'
                )
                raise self.error(row, f"{complaint} {advice}", self.offer(UNUSED))
        return values

    def offer(self, role: Role | str) -> Correction:
        """The correction that gives the column this role."""
        table, role = self.table, str(role)
        others = [simplify(one.text) for one in table.columns if one is not self]
        is_own_title = simplify(self.text) not in {*table.shared_titles, *others}
        if table.subject is ORDERS and role in ROLES_WITH_A_FLAG:
            flag = f"{table.flag_for(role)} {_quoted(self.text)}"
        elif table.subject is ORDERS and role == UNUSED and is_own_title:
            flag = f"--ignore-column {_quoted(self.text)}"
        else:
            flag = f"{table.subject.flag} {_quoted(f'{role}={self.text}')}"
        return (RoleChange(table.subject.name, self.text, role, flag),)

    def error(self, row: Row, complaint: str, *offers: Correction) -> InputError:
        return self.table.sheet.error(row, complaint, "bad-cell", self.text, offers)

    def refuse(self, code: str, complaint: str, *roles: Role | str) -> None:
        """Note a doubt about this column, with the roles that it might have."""
        offers = map(self.offer, (*roles, UNUSED))
        self.table.refuse(code, f"column {self} {complaint}.", self, offers=offers)

    def warn(self, code: str, message: str, *offers: Correction) -> None:
        warning = self.table.sheet.diagnostic(code, message, "warning", None, self.text, offers)
        self.table.findings.append(warning)

    def leave_out(self, code: str, reason: str, *roles: Role | str) -> None:
        """Leave out a column that might have been meant as a rule, and say why."""
        message = f"column {self} does not affect the routes: {reason}."
        self.warn(code, message, *map(self.offer, roles))
        self.role = Role(UNUSED)


def listing(columns: Iterable[Column], joint: str = ", ") -> str:
    return joint.join(map(str, columns))


def columns_titled(header: Row, title: str) -> list[int]:
    """The columns with exactly this title, or else with one that differs only in its spelling."""
    for form in (text_of, simplify):
        wanted = form(title.strip())
        found = [k for k, cell in enumerate(header.cells) if cell != "" and form(cell) == wanted]
        if found:
            return found
    return []


class InputTable:
    def __init__(self, sheet: Sheet, header: Row, rows: list[Row], subject: Subject) -> None:
        self.sheet, self.header, self.rows, self.subject = sheet, header, rows, subject
        width = max(len(row.cells) for row in [header, *rows])
        self.columns = [Column(self, at, text_of(header.cell(at))) for at in range(width)]
        """The columns in the order of the sheet, or in that of the column file if there is one."""
        self.own = list(self.columns)
        """The columns of the sheet itself, in its order, without those that reading adds."""
        self._cells: tuple[list[Row], dict[int, list[Any]]] = rows, {}
        self.findings: list[Diagnostic] = []
        """The doubts and warnings about columns, which wait until their advice has been tried."""
        self.derived: list[Column] = []
        """Columns that the outputs leave out, since reading has made them or moved their cells."""
        self.shared_titles: set[str] = set()
        """Titles that another table has too, where --ignore-column would take both columns."""
        self.placed: list[Any] = []
        """How a map has placed the address of each row."""

    def by_key(self) -> dict[str, Column]:
        """The columns by their keys in a column file: "Zone", "Zone #2", or "#7" with no title."""
        written = next(row for row in self.sheet.rows if row.number == self.header.number)
        keyed, seen = {}, Counter[str]()
        for column in self.own:
            seen[title := text_of(written.cell(column.index))] += 1
            key = title + f" #{seen[title]}" * (seen[title] > 1)
            keyed[key if title else f"#{column.index + 1}"] = column
        return keyed

    def follow(self, uses: Uses) -> None:
        """Give the columns the uses that a column file states, and all others none."""
        keyed = self.by_key()
        for key, use in uses.items():
            if (column := keyed.get(key)) is None:
                hint = nearest_name(key, keyed.keys() - uses.keys())
                self.refuse(
                    "missing-column", f'the column file has "{key}", and the sheet has not.{hint}'
                )
                continue
            for field in fields(Use):
                setattr(column, field.name, getattr(use, field.name))
        stated = [keyed[key] for key in uses if key in keyed]
        self.columns = stated + [column for column in self.own if column not in stated]

    def assign(self, assignments: Assignments, ignored: Sequence[str]) -> None:
        """Apply the flags. A role that only one column may have is taken from any other."""
        for column in self.columns:
            if simplify(column.text) in map(simplify, ignored) and column.text:
                column.role, column.shown, column.is_flagged = Role(UNUSED), None, True
        for role, title in assignments:
            found = [self.own[at] for at in columns_titled(self.header, title)]
            if len(found) > 1 and role.kind != UNUSED:
                complaint = f'{listing(found, " and ")} both fit the title "{title}". Rename one.'
                self.refuse("ambiguous-title", complaint)
            elif not found:
                complaint = f'no column "{title}" among {listing(self.titled)}.'
                advice = f"Correct the flag for its role, {self.flag_for(role)}."
                self.refuse("missing-column", f"{complaint} {advice}")
            for column in found:
                self._assign(column, role)

    def _assign(self, column: Column, role: Role) -> None:
        if self.subject.has_addresses and role.kind in CONTACT_ROLES:
            column.role, column.shown = column.role or Role(UNUSED), role.kind
            return
        for other in self.columns if role.kind in self.subject.singles else ():
            if other.role == role and not other.is_flagged:
                other.role = Role(UNUSED)
        is_both_axes = column.is_flagged and {column.kind, role.kind} in (
            {"lat", "lon"},
            {"x", "y"},
        )
        column.lenient = False
        column.role, column.is_flagged = Role("coordinates") if is_both_axes else role, True

    def add_column(self, title: str, role: Role, cell: Any = "") -> Column:
        """Add a column that has this cell in every row."""
        index = len(self.columns)
        self.columns.append(column := Column(self, index, title, role=role))
        self.rows = [Row(row.number, [*map(row.cell, range(index)), cell]) for row in self.rows]
        return column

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

    @property
    def doubts(self) -> list[Diagnostic]:
        return [one for one in self.findings if one.level == "error"]

    def having(self, *kinds: str) -> list[Column]:
        return [one for one in self.columns if one.role and one.role.kind in kinds]

    def showing(self, *kinds: str) -> list[Column]:
        return [column for column in self.columns if column.shown in kinds]

    def column_for(self, kind: str) -> Column | None:
        return next(iter(self.having(kind)), None)

    def take(self, role: Role, candidates: Sequence[Column], more: str = "") -> None:
        """Give the role to the only candidate. Several raise a doubt."""
        if len(candidates) == 1:
            candidates[0].role = role
        elif candidates:
            meaning = self.subject.roles[role.kind] + f' "{role.name}"' * bool(role.name)
            complaint = f"{listing(candidates, ' and ')} could each be the {meaning}.{more}"
            offers = (column.offer(role) for column in candidates)
            self.refuse("several-columns", complaint, *candidates, offers=offers)

    def flag_for(self, role: Role | str) -> str:
        if self.subject is ORDERS and str(role) in ROLES_WITH_A_FLAG:
            return f"--{role}-column".replace("_", "-")
        return f"{self.subject.flag} {role}=TITLE"

    def refuse(
        self, code: str, complaint: str, *columns: Column, offers: Iterable[Correction] = ()
    ) -> None:
        """Note a doubt that stops the run, once all tables have been looked at."""
        title = columns[0].text if columns else None
        self.findings += self.sheet.error(self.header, complaint, code, title, offers).diagnostics
        for column in columns:
            column.role, column.is_doubtful = None, True

    def report(self) -> None:
        """Say what each column was taken for, and which are not used."""
        names, roles = self.subject.roles, {one: one.kind for one in self.own}
        if self.placed:
            roles |= {one: str(one.shown) for one in self.showing(*ADDRESS_ROLES)}
        used = [f"{names[role]} {one}" for one, role in roles.items() if role != UNUSED]
        self.sheet.note("columns", f"the columns are {', '.join(used) or 'all unused'}.")
        unused = [one for one, role in roles.items() if role == UNUSED and (one.text or one.sample)]
        if unused:
            self.sheet.note("unused-columns", f"not used for the routes: {listing(unused)}.")


def _quoted(text: str) -> str:
    """Double quotes work in every shell, as long as the text has nothing that they let through."""
    return shlex.quote(text) if set(text) & set('"$`\\!') else f'"{text}"'
