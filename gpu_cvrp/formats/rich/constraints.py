"""Which columns of a table of orders are constraints, by their names and by their values.

One that looks like a constraint gets a role or is refused. It never passes in silence.
"""

import logging
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ...model.labels import text_of
from ..sheets import Row, Sheet
from ..times import UNIT_WORDS, is_blank, length_of, moment_of, windows_of
from ..titles import LOAD_UNITS, mark_of, words_for, words_of

log = logging.getLogger(__name__)

YES = {"1", "true", "yes", "y", "x", "wahr", "ja", "vrai", "oui"}
NO = {"", "0", "false", "no", "n", "falsch", "nein", "faux", "non"}

WORDS = {
    "window": "window windows tw slot timeslot fenster zeitfenster creneau ventana venster horario",
    "start": "start starts begin from open opens opening earliest early earlier ready after "
    "von ab vanaf debut desde inicio fruhestens beginn",
    "end": "end ends to until till close closes closing latest late later due deadline by "
    "before cutoff bis tot fin hasta spatestens ende",
    "time": "time times hours date datetime zeit uhrzeit heure hora tijd",
    "filler": "delivery deliver delivered arrival arrive requested customer order stop not no than "
    "at of de the required preferred appointment visit business receiving service liefer livraison "
    "entrega min max",
}
VOCABULARY = {word: sense for sense, words in WORDS.items() for word in words.split()}
_ANY_WORD = "|".join(sorted(VOCABULARY, key=len, reverse=True))
STRONG = {"earliest", "latest", "deadline", "due", "ready", "open", "close", "opens", "closes"}
STRONG |= {"opening", "closing", "cutoff"}

_RECORD_OF_THE_PAST = (
    r".*(creat|ordered|placed|updat|modif|stamp|invoic|import|export|booked|entered|payment|birth).*"
    r"|last.*|order(date|time|datetime)|bestell.*"
)
_OWN_OUTPUT = r"arrival|departure|eta|wait"
_SERVICE = (
    r"(service|servicing|unload(ing)?|handling|dwell|onsite|entlade|stand|halte)"
    r"(time|duration|zeit|dauer)?|(stop|visit|job|task|dropoff)(time|duration)|"
    r"(delivery)?duration|time(onsite|atstop)|temps?deservice|tiempodeservicio|"
    + "|".join(map(mark_of, words_for("service")))
)
_RELEASE = (
    r"(order|goods)?(released?|available)(time|at|from|date)?|(goods)?readyatdepot|goodsready(at)?"
)
_PICKUP = r"pickups?|backhauls?|collect(ions?)?|returns?|abholung"
_PAIRED = (
    r"(pickup|origin|sender)(lat|lon|lng|x$|y$|address|location|id|index|node|stop|place).*|"
    r"(shipfrom|from|source)(lat|lon|lng).*|"
    r"pair(id|ed|edwith)?|predecessors?|successors?|precedence|(visit|deliver)(after|before)(id|order|stop)"
)
_NEEDS = (
    r"(needs?|requires?|is)?(refrigerat\w*|reefer|chilled|frozen|cooled|cold|taillift|liftgate|"
    r"hazmat|hazardous|adr|crane|forklift)(required|needed)?"
)
NAMED = {
    "skills": r"(required|needed)?(skills?|requirements?|capabilit(y|ies)|equipment)"
    r"(required|needed)?|requires",
    "prize": r"prizes?|reward|(drop|skip|unserved)?penalty",
    "priority": r"(order|delivery)?prio(rity|ritat|rite|ridad)?",
    "vehicle": r"(required|allowed|assigned)?(vehicle|truck|van)s?(type|types|id|name)?(required)?",
}
REFUSED = {
    "paired pickup and delivery (shipments)": _PAIRED,
    "breaks": r"(lunch|driver)?breaks?(start|end|time|duration|window)?|lunch",
    "optional orders with no prize": r"(is)?optional",
    "a limit on the vehicle's size": r"max(imum)?(vehicle|truck)(size|weight|length|height)",
    "a limit on an order's time aboard": r"max(imum)?(ride|transit)(time|duration)",
}
MEANINGS = {
    "window": "the time window", "window_start": "the start of a time window",
    "window_end": "the end of a time window", "service": "the service time",
    "release": "the release time", "skills": "the skills needed",
    "prize": "an optional order's prize",
    "priority": "the priority, of which the highest is served first", "pickup": "goods to collect",
    "vehicle": "the vehicles that may serve an order", "need": "a skill that is needed",
    "is_pickup": "whether the goods are collected",
}  # fmt: skip


class Constraint(NamedTuple):
    column: int
    title: str
    role: str


class Context(NamedTuple):
    """What is known apart from the table."""

    named: Mapping[int, str]  # roles by column, from the flags
    skills: Collection[str] | None  # of the fleet, if there is one
    allows_unserved: bool


def way_out(title: str) -> str:
    return f'To solve without it, add --ignore-column "{title}".'


def is_pickup(title: str) -> bool:
    return bool(re.search(f"^({_PICKUP})|({_PICKUP})$", mark_of(title)))


def find_constraints(
    sheet: Sheet, header: Row, titles: Mapping[int, str], context: Context
) -> list[Constraint]:
    """Among the columns with these titles, which have no other role."""
    body = [row for row in sheet.rows if row.number > header.number and row.cells != header.cells]
    found = []
    for column, title in titles.items():
        cells = [cell for row in body if not is_blank(cell := row.cell(column))]
        sample = [cell for cell in cells if cell not in ("0", 0)][:200]
        role = context.named.get(column) or (sample and _role(title, sample, cells, context))
        if role in list(MEANINGS):
            found.append(Constraint(column, title, str(role)))
        elif isinstance(role, Doubt):
            log.warning(f'{sheet.source}: column "{title}" does not affect the routes: {role}.')
        elif role:
            raise sheet.error(header, f'column "{title}" {role} {way_out(title)}')
    return found


class Doubt(str):
    """Why a column that might be taken for a constraint is none here."""


def _role(title: str, sample: Sequence[Any], cells: Sequence[Any], context: Context) -> str | None:
    """A role, a doubt, a complaint, or None."""
    words = [word for word in words_of(title) if not word.isdigit()]
    if len(words) > 1 and (words[-1] in UNIT_WORDS or words[-1] in LOAD_UNITS):
        words = words[: -2 if words[-2] == "in" else -1]
    name, marks = "".join(words), {mark_of(cell) for cell in sample}
    for feature, pattern in REFUSED.items():
        if re.fullmatch(pattern, name) and not marks <= NO:
            return f"suggests {feature}, which the solver does not support."
    if re.fullmatch(_SERVICE, name) and (
        name != "service" or _mostly(length_of(c, 1) for c in sample)
    ):
        is_a_time = name.endswith("time") and _mostly(_time_of_day(cell) for cell in sample)
        if not is_a_time and not _mostly(map(windows_of, sample)):
            return "service"
    moments = [moment_of(cell) for cell in sample]
    if re.fullmatch(_RELEASE, name) and _mostly(moments) and not _are_dates(moments):
        return None if marks <= YES | NO else "release"
    if role := _in_time(words, sample, cells):
        return role
    if is_pickup(name):
        if marks <= YES | NO and (marks - {"0", "1"} or words[0] == "is"):
            return "is_pickup" if "return" not in name else None
        is_amount = _mostly(one and not one.is_clock for one in moments)
        is_plain = not re.search("id$|no$|number|code|phone|zip|ref|rate|fee|cash|cost|price", name)
        return "pickup" if (is_amount and is_plain) or name in ("pickup", "backhaul") else None
    role = next((role for role, pattern in NAMED.items() if re.fullmatch(pattern, name)), None)
    if marks <= YES | NO and (re.fullmatch(_NEEDS, name) or name in (context.skills or ())):
        role = None if marks <= NO else "need"
    return _with_the_fleet(role, name, context)


def _with_the_fleet(role: str | None, name: str, context: Context) -> str | None:
    if role == "priority" and not context.allows_unserved:
        return Doubt("without --allow-unserved every order is served")
    if role in ("skills", "need", "vehicle") and context.skills is None:
        if role == "skills" or re.match("required|allowed", name):
            return "needs vehicles that differ. Add --fleet."
        return Doubt("without --fleet all vehicles are alike")
    return role


def _mostly(results: Any) -> bool:
    found = [bool(result) or (result == 0.0 and result is not False) for result in results]
    return 2 * sum(found) > len(found)


def _time_of_day(cell: Any) -> bool:
    """And not a length of time, such as 0:20."""
    moment = moment_of(cell)
    return bool(moment and moment.is_clock and (moment.days or (moment.value or 0) >= 6 * 60))


def _are_dates(moments: Sequence[Any]) -> bool:
    return any(moments) and all(one.days and not one.value for one in moments if one)


def _in_time(words: list[str], sample: Sequence[Any], cells: Sequence[Any]) -> str | None:
    name, moments = "".join(words), [moment_of(cell) for cell in sample]
    if re.fullmatch(_RECORD_OF_THE_PAST, name):
        return None
    if re.fullmatch(f"({_ANY_WORD})+", name) and len(words) == 1:
        words = re.findall(_ANY_WORD, name)
    senses = {VOCABULARY.get(word) for word in words}
    is_strong = "window" in senses or (
        None not in senses and bool("time" in senses or STRONG & set(words))
    )
    if _are_dates(moments):
        if len({one.days for cell in cells if (one := moment_of(cell)) and one.days}) < 2:
            return None
        if "end" in senses or re.search("deliver|liefer|livraison|entrega", name):
            return "has several days. Keep one day's rows, or name it with --window-end-column."
        return Doubt("its several days are planned as one") if name in ("date", "day") else None
    windows = [windows_of(cell) for cell in sample]
    clocks = [one and any(end and end.is_clock for end in one[0]) for one in windows]
    is_clock = _mostly(one and one.is_clock and one.value is not None for one in moments)
    ends = senses & {"start", "end"}
    if any(clocks) and not _mostly(clocks) and not is_strong:
        return Doubt(
            "some of its text looks like a time window. Give windows a column of their own"
        )
    if _mostly(clocks) or (is_strong and _mostly(windows)):
        return "window"
    if {mark_of(cell) for cell in sample} <= YES | NO and "window" not in senses:
        return None
    if len(ends) == 1 and (is_strong or is_clock):
        is_denied = bool({"not", "no"} & set(words)) and bool({"before", "after"} & set(words))
        return "window_start" if (ends == {"start"}) != is_denied else "window_end"
    if "window" in senses and not is_clock:
        return "window"
    if re.fullmatch(_OWN_OUTPUT, name) and is_clock:
        return Doubt("it looks like an earlier plan's times")
    if is_clock or (is_strong and "time" in senses and "date" not in words):
        return (
            f'holds times such as "{text_of(sample[0])[:30]}". Say what they are with '
            "--window-end-column, --window-start-column or --service-column."
        )
    return None
