"""The one rule of scoring, which applies the table in rules.toml to a sheet's columns."""

import tomllib
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ...model.labels import text_of
from ..cells.titles import Title
from ..roles import Role
from ..tables.table import Column, listing
from .evidence import Context, holds, skill_in

_TABLE = tomllib.loads((Path(__file__).parent / "rules.toml").read_text("utf-8"))
RARELY_SEVERAL = ("service", "fixed_cost", "cost_per_km", "cost_per_hour")
"""Several columns with one of these roles add up, but only if the user says so."""
ADDING_UP = " To add them up, give each the flag."


class Rule(NamedTuple):
    patterns: Any
    role: str = ""
    warn: str = ""
    refuse: str = ""
    offer: str = ""
    remark: str = ""
    first: bool = False
    lenient: bool = False


@cache
def _rules(name: str) -> list[Rule]:
    return [Rule(one["if"], **{k: v for k, v in one.items() if k != "if"}) for one in _TABLE[name]]


@cache
def _terms(pattern: str) -> list[tuple[str, list[str]]]:
    """Each term's sign and its alternatives. Those of "~" include the pattern's other senses."""
    terms = [
        (sign := term[0] if term[0] in "!~" else "", term.removeprefix(sign).split("|"))
        for term in pattern.split(" + ")
    ]
    wanted = [atom for sign, atoms in terms if not sign for atom in atoms]
    wanted += ["time", "duration", "time unit"] * ("@about_time" in wanted)
    return [(sign, atoms + wanted * (sign == "~")) for sign, atoms in terms]


def fits(patterns: str | Sequence[str], column: Column, context: Context) -> bool:
    title = context.title_of(column)

    def is_met(sign: str, atoms: list[str]) -> bool:
        if sign == "~":
            return title.is_only(*atoms)
        return any(_holds(atom, title, column, context) for atom in atoms) != (sign == "!")

    return any(
        all(is_met(*term) for term in _terms(pattern))
        for pattern in ([patterns] if isinstance(patterns, str) else patterns)
    )


def _holds(atom: str, title: Title, column: Column, context: Context) -> bool:
    if atom[0] == "@":
        named = _TABLE["patterns"].get(atom[1:])
        return fits(named, column, context) if named else holds(atom[1:], column, context)
    if atom[0] == "^" or atom[-1] == "$":
        pairs = zip(title.words, title.senses_by_word, strict=True)
        words = [{f"={word}", *own} for word, own in pairs if not own & {"a unit", "a number"}]
        return bool(words) and atom.strip("^$") in words[0 if atom[0] == "^" else -1]
    return atom[1:] in title.words if atom[0] == "=" else atom in title.senses


def apply(name: str, context: Context, columns: Sequence[Column] | None = None) -> None:
    """Judge the free columns, or the given ones, by one list of rules."""
    left = list(context.table.free if columns is None else columns)
    for rule in _rules(name):
        fitting = [column for column in left if fits(rule.patterns, column, context)]
        left = [column for column in left if column not in fitting]
        if name == "contacts":
            for column in fitting if rule.role not in context.shown_by_flags else ():
                column.shown = rule.role if rule.role in context.table.subject.roles else None
        elif rule.role and fitting:
            _award(rule, fitting, context)
        else:
            for column in fitting:
                _object(rule, column, context)


def _award(rule: Rule, fitting: list[Column], context: Context) -> None:
    table, role = context.table, Role(context.prefix + rule.role)
    if role.kind not in table.subject.roles:  # a depot's or a pickup's release is when it opens
        role = Role(f"{context.prefix}window_start" if rule.role == "release" else "note")
    is_single = role.kind in table.subject.singles or rule.role in RARELY_SEVERAL or rule.first
    if not is_single:
        for column in fitting:
            column.role, column.lenient = role, rule.lenient
        return
    if not table.having(role.kind):
        table.take(
            role, fitting[:1] if rule.first else fitting, ADDING_UP * (rule.role in RARELY_SEVERAL)
        )
    meaning, holders = table.subject.roles[role.kind], table.having(role.kind)
    for column in fitting:
        if column in holders and rule.remark:
            message = f"{column} {rule.remark}, and is taken as the {meaning}."
            column.warn("guessed-column", message, column.offer("note"))
        elif column in table.free and rule.role not in ("id", "type"):
            column.leave_out("second-column", f"the {meaning} is {listing(holders)}", role)


def _object(rule: Rule, column: Column, context: Context) -> None:
    offers = list(_offers(rule, column, context))
    if rule.warn:
        column.leave_out("unused-rule", rule.warn, *offers)
    elif rule.refuse:
        complaint = rule.refuse.replace("{cell}", "".join(map(text_of, column.evidence[:1]))[:30])
        column.refuse("unclear-column" if offers else "unsupported-rule", complaint, *offers)


def _offers(rule: Rule, column: Column, context: Context) -> Iterator[Role]:
    for kind in rule.offer.split():
        if kind == "skill":
            skills = sorted(context.fleet.skills) if context.fleet else [skill_in(column.text)]
            yield from (Role(kind, skill) for skill in skills)
        elif context.prefix + kind in context.table.subject.roles:
            yield Role(context.prefix + kind)


def roles_fitting(column: Column, context: Context, *names: str) -> list[str]:
    """Every role for which a column has some score in these lists, with the best first."""
    rules = (rule for name in names for rule in _rules(name) if rule.role)
    return list(dict.fromkeys(one.role for one in rules if fits(one.patterns, column, context)))
