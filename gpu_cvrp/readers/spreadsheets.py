"""From the sheets of orders, vehicles and depots to a problem, by way of their column map.

    titles and cells --guess--> column map --read--> problem

A column file takes the place of the guess, and flags edit the map in either case.
"""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..diagnostics import UNUSED, Correction, Diagnostic
from ..disk.text import read_bytes
from ..errors import InputError
from ..model.labels import is_several
from ..model.problems.problem import Problem
from .cells.sheets import Sheet, sheet_of
from .cells.words import simplify
from .guessing.headers import find_header, sheets_in
from .guessing.tables import guess_depots, guess_fleet, guess_orders
from .options import Options
from .overrides.applying import apply_options
from .overrides.vehicles import GivenFleet
from .roles import DEPOTS, FLEET, ORDERS, SUBJECTS, Subject, role_of
from .tables import checks
from .tables.body import body_of, drop_totals
from .tables.fleet import Fleet, capacities_of, fleet_of_records, fleet_of_table, trim_fleet
from .tables.items import join_items
from .tables.loads import loads_of
from .tables.orders import Stated, read_tables, refuse_far_too_many
from .tables.table import Column, InputTable
from .tables.time_fields import TimeReader
from .tables.vehicles import read_vehicles

TRIAL_ROWS, MOST_TRIALS = 100, 60
"""Advice is tried on so many rows. What is beyond so many trials is not given."""


class Spreadsheets:
    """The tables of one problem. They show their columns' roles even after an error.

    The orders are among the `sheets`. There are none where only a fleet is read from a table.
    """

    def __init__(self, sheets: list[Sheet], options: Options, is_frame: bool = False) -> None:
        self.sheets, self.options, self.is_frame = sheets, options, is_frame
        self.tables: dict[str, InputTable] = {}
        self.roles: dict[Column, str] = {}
        """The roles as they were settled, before reading has moved any cells."""
        self._loads: dict[str, Column] = {}
        self._trials, self._is_lenient = 0, False

    def problem(self, source: str, name: str) -> Problem:
        self._settle()
        try:
            stated = self._read(name)
        except InputError as error:
            raise type(error)(*map(self._tried, error.diagnostics)) from None
        return apply_options(stated.problem, self.options, source, stated.vehicles, stated.records)

    def vehicles(self) -> GivenFleet | None:
        self._settle()
        if (fleet := self._fleet()) is None:
            return None
        return read_vehicles(fleet, self.options, TimeReader.of(self.options, [fleet.table]))

    def map_columns(self, is_lenient: bool = False) -> None:
        """Open the tables, and give each column its use. A doubt is no error yet.

        If `is_lenient`, neither is a fault of the rows, or a header with no word that is known.
        """
        self._is_lenient = is_lenient
        options, fleet = self.options, self.options.rich.get("fleet")
        is_a_table = isinstance(fleet, str | PathLike | Sheet) or hasattr(fleet, "itertuples")
        orders = self._open(ORDERS, self.sheets or None)
        if orders and not is_lenient:
            refuse_far_too_many(orders, options)
        vehicles = self._open(FLEET, fleet if is_a_table else None)
        depots = self._open(DEPOTS, options.depots)
        if vehicles:
            trim_fleet(vehicles)
        if orders and vehicles:
            orders.shared_titles = {simplify(column.text) for column in vehicles.titled}
        if options.column_map is None:
            if vehicles:
                guess_fleet(vehicles, options, orders)
            if orders:
                guess_orders(orders, options, self._fleet(), self.is_frame)
            if depots:
                guess_depots(depots, options, self._fleet(), orders)
        if vehicles:
            checks.check_fleet(vehicles, options)

    def _open(self, subject: Subject, source: Any) -> InputTable | None:
        options, name = self.options, subject.name
        assignments, uses = options.assignments(subject), (options.column_map or {}).get(name)
        if source is None:
            if assignments and subject is not ORDERS:
                raise InputError(f"{subject.flag} is for the table of --{name}, and none is given.")
            return None
        if options.column_map is not None and uses is None:
            raise InputError(
                f"The column file has no table [{name}]. Write it again with --{name}."
            )
        sheets = source if subject is ORDERS else _sheets_of(source, f"the {name}", options)
        sheet, header = find_header(sheets, subject, options, self._is_lenient)
        sheet = replace(sheet, subject=name)
        table = self.tables[name] = InputTable(
            sheet, *body_of(sheet, header, self._is_lenient), subject
        )
        if uses is not None:
            table.follow(uses)
        table.assign(assignments, options.ignore_columns)
        for column in table.free if uses is not None else ():
            column.leave_out("unmapped-column", "the column file does not have it")
        return table

    def _fleet(self) -> Fleet | None:
        if "fleet" in self.tables:
            return fleet_of_table(self.tables["fleet"])
        given = self.options.rich.get("fleet")
        return given and fleet_of_records(list(given) if is_several(given) else [given])

    def _check(self) -> None:
        """Make the rows those that are to be planned, and note what is wrong with the map."""
        options, orders = self.options, self.tables.get("orders")
        for table in self.tables.values():
            checks.check_repeats(table)
        if orders:
            capacities = capacities_of(options, self._fleet())
            self._loads = loads_of(orders, capacities, converts=options.column_map is not None)
            checks.check_orders(orders, "fleet" in options.rich)
            drop_totals(orders)
            if not orders.doubts:
                join_items(orders, options.decimal)
        for table in (one for one in self.tables.values() if one.subject.has_addresses):
            if options.map is not None:
                from .tables.addresses import locate  # which needs the extra for maps

                locate(table, options)
            checks.check_places(table, options)

    def _settle(self) -> None:
        """One error names all doubtful columns of all the tables. Without one, each reports."""
        try:
            self.map_columns()
            self._check()
        finally:
            for column in (one for table in self.tables.values() for one in table.own):
                role = str(column.role) if column.kind != UNUSED else column.shown or UNUSED
                self.roles[column] = "" if column.is_doubtful else role
        doubts = [self._tried(one) for table in self.tables.values() for one in table.doubts]
        for table in self.tables.values():
            for finding in (one for one in table.findings if one.level != "error"):
                table.sheet.say(self._tried(finding))
        if doubts:
            raise InputError(*doubts)
        for table in self.tables.values():
            table.report()

    def _read(self, name: str) -> Stated:
        orders, depots = self.tables["orders"], self.tables.get("depots")
        return read_tables(orders, self._loads, self._fleet(), depots, self.options, name)

    def _tried(self, diagnostic: Diagnostic) -> Diagnostic:
        """The diagnostic with only those corrections after which the sheets read.

        An error that stays whatever the column is, such as a bad cell elsewhere, does not count.
        """
        works = []
        for correction in diagnostic.corrections:
            self._trials += 1
            if self._trials > MOST_TRIALS:
                break
            faults = self._faults_with(correction)
            without = tuple(change._replace(role=UNUSED) for change in correction)
            if faults and without != correction:
                faults -= self._faults_with(without)
            elif faults:
                faults = {fault for fault in faults if fault[0] == "no-load"}
            works += [correction] * (not faults)
        return replace(diagnostic, corrections=tuple(works))

    def _faults_with(self, correction: Correction) -> set[tuple[str, str]]:
        """Read the first rows in silence, with this correction and without the doubtful columns."""
        changed = {(change.sheet, change.column) for change in correction}
        doubtful = [
            column.offer(UNUSED)[0]
            for name, table in self.tables.items()
            for column in table.own
            if column.is_doubtful and (name, column.text) not in changed
        ]
        options = self.options
        for sheet, title, role, _ in (*doubtful, *correction):
            subject = SUBJECTS[sheet]
            options = options.with_role(subject, role_of(role, subject.roles, subject.flag), title)
        heads = {name: _head_of(table) for name, table in self.tables.items()}
        rich = options.rich | {"fleet": heads["fleet"]} if "fleet" in heads else options.rich
        options = replace(options, rich=rich, depots=heads.get("depots"), sheet=None)
        trial = Spreadsheets([heads["orders"]] if self.sheets else [], options, self.is_frame)
        try:
            trial.map_columns()
            trial._check()
            if doubts := [one for table in trial.tables.values() for one in table.doubts]:
                raise InputError(*doubts)
            trial._read("") if self.sheets else trial.vehicles()
        except InputError as error:
            return {(one.code, one.message) for one in error.diagnostics}
        return set()


def _head_of(table: InputTable) -> Sheet:
    rows = [row for row in table.sheet.rows if row.number >= table.header.number]
    return replace(table.sheet, rows=rows[: TRIAL_ROWS + 1], is_quiet=True)


def _sheets_of(source: Any, label: str, options: Options) -> list[Sheet]:
    """The sheets of a file, or a DataFrame as one. An index of text gives the rows their names."""
    if isinstance(source, Sheet):
        return [source]
    if isinstance(source, str | PathLike):
        return sheets_in(read_bytes(Path(source)), str(source), options)
    if not hasattr(source, "itertuples"):
        raise InputError(
            f"Expected a file or a DataFrame for {label}, not {type(source).__name__}."
        )
    is_counted = source.index.dtype.kind in "iu"
    return [sheet_of(source if is_counted else source.rename_axis("name").reset_index(), label)]
