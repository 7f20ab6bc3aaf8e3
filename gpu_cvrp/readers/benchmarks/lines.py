"""Lines of numbers, each with its place in the file."""

import math
from typing import NamedTuple

from ...errors import InputError


class Line(NamedTuple):
    source: str
    number: int
    words: list[str]

    def error(self, complaint: str) -> InputError:
        return InputError(f"{self.source}, line {self.number}: {complaint}")

    def numbers(self, wanted: str, least: int, most: float | None = None) -> list[float]:
        """The line's numbers. `wanted` says what they should be, for an error."""
        try:
            values = [float(word) for word in self.words]
        except ValueError:
            values = []
        if not least <= len(values) <= (most or least) or not all(map(math.isfinite, values)):
            raise self.error(f'expected {wanted}, not "{" ".join(self.words)[:60]}".')
        return values


def lines_of(text: str, source: str) -> list[Line]:
    """The lines that are not empty. Some old files end with the character Ctrl-Z."""
    lines = enumerate(text.rstrip("\x1a \r\n").split("\n"), 1)
    return [Line(source, number, line.split()) for number, line in lines if line.strip()]
