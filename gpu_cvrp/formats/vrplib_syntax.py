"""Taking a VRPLIB file apart into keys and sections, remembering the line of every number."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError
from ..model.metrics import Floats

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z0-9_]*)\s*(:?)\s*(.*)")
_SPACE = re.compile(r"\s")
PIECE_CHARACTERS = 1 << 20
_NUMBER_WORDS = ("inf", "infinity", "nan")


@dataclass
class Section:
    source: str
    name: str
    line: int
    parts: list[Floats] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    ends: list[int] = field(default_factory=lambda: [0])

    def add(self, line: int, text: str) -> None:
        """A long line in pieces, since its words as strings would take twenty times its size."""
        start = 0
        while start < len(text):
            space = _SPACE.search(text, start + PIECE_CHARACTERS)
            end = space.end() if space else len(text)
            self._add_piece(line, text[start:end])
            start = end

    def _add_piece(self, line: int, text: str) -> None:
        words = text.replace("\N{MINUS SIGN}", "-").split()
        try:
            if "_" in text:
                raise ValueError
            self.parts.append(np.array(words, dtype=np.float64))
        except ValueError:
            word = next((word for word in words if not is_number(word)), text)
            hint = " Use a decimal point, and no separator of thousands." if "," in word else ""
            raise InputError(
                f'{self.source}, line {line}: "{word[:40]}" in {self.name} is not a number.{hint}'
            ) from None
        self.lines.append(line)
        self.ends.append(self.ends[-1] + len(words))

    def numbers(self) -> Floats:
        return np.concatenate([np.empty(0), *self.parts])

    def error(self, index: int, complaint: str) -> InputError:
        """About the number at `index`, or about the section's end if there are fewer."""
        line = [self.line, *self.lines][min(bisect_right(self.ends, index), len(self.lines))]
        return InputError(f"{self.source}, line {line}: {complaint}")


@dataclass
class Document:
    source: str
    keys: dict[str, tuple[str, int]] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)
    last_line: int = 0
    has_eof: bool = False

    def error(self, key: str, complaint: str) -> InputError:
        line = self.keys[key][1] if key in self.keys else max(self.last_line, 1)
        line = self.sections[key].line if key in self.sections else line
        return InputError(f"{self.source}, line {line}: {complaint}")


def is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return "_" not in word


def parse(text: str, source: str) -> Document:
    document = Document(source)
    section = None
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if not line or line.startswith("#"):
            continue
        document.last_line = number
        if document.has_eof:
            raise InputError(
                f"{source}, line {number}: there is more after EOF. Remove one or the other."
            )
        match = _KEYWORD.fullmatch(line)
        key, colon, rest = (match[1].upper(), match[2], match[3]) if match else ("", "", "")
        if key == "EOF" and not rest:
            document.has_eof = True
        elif key.endswith("_SECTION"):
            if key in document.sections:
                raise InputError(f"{source}, line {number}: a second {key}.")
            section = document.sections[key] = Section(source, key, number)
            if rest:
                section.add(number, rest)
        elif (
            key and key.lower() not in _NUMBER_WORDS and (colon or (rest and line.startswith(key)))
        ):
            if key != "COMMENT" and document.keys.get(key, (rest,))[0] != rest:
                raise InputError(f"{source}, line {number}: {key} is given twice, differently.")
            document.keys[key] = rest, number
        elif section is not None:
            section.add(number, line)
        else:
            raise InputError(
                f'{source}, line {number}: expected "KEY : value" or a section, not "{line[:40]}".'
            )
    return document
