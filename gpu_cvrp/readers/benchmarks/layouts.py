"""Telling the layouts apart by their content."""

import re
from collections.abc import Callable

from ...model.problems.problem import Problem
from . import solomon
from .cordeau import read_cordeau
from .pairs import read_li_and_lim, read_sartori_and_buriol

_NUMBER = r"-?\d+(?:\.\d*)?"


def _line(count: str) -> str:
    """A line of so many numbers and one more."""
    return rf"[ \t]*(?:{_NUMBER}[ \t]+){{{count}}}{_NUMBER}[ \t]*\n"


READERS: dict[str, Callable[[str, str], Problem]] = {
    rf"\s*[0-8](?:[ \t]+\d+){{3}}[ \t]*\n(?:{_line('1')})+{_line('4,')}": read_cordeau,
    rf"\s*{_line('2')}\s*{_line('8')}": read_li_and_lim,
    r"(?s).*\bROUTE-TIME\s*:.*\nNODES\s": read_sartori_and_buriol,
}


def benchmark_reader(start: str) -> Callable[[str, str], Problem] | None:
    """The reader for a file that begins so, if it has one of these layouts."""
    start = re.sub(r"\r\n?", "\n", start)
    if solomon.MARK.search(start):
        return solomon.read_solomon
    return next((read for pattern, read in READERS.items() if re.match(pattern, start)), None)
