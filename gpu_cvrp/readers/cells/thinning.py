"""Preparing a workbook for openpyxl: without its empty rows, and only if it will fit in memory.

Formatting whole columns can leave a million rows, and openpyxl would spend half a minute on
their cells. Faster readers do not give number formats, which ids such as 007 need.
"""

import io
import re
import zipfile

from ...errors import TooLargeError
from ...limits import MOST_CELLS, MOST_ELEMENTS

WORTH_THINNING = 1 << 20
"""A workbook that unpacks to fewer bytes is left as it is."""
MARKS_OF_A_CELL = 10
"""A cell with a text in it has at most so many tags and attributes."""

_BODY = re.compile(rb"<((?:\w+:)?)sheetData>")
_NUMBERED = re.compile(rb"[^>]*\sr\s*=")
_RECORD_END = re.compile(rb"</(?:\w+:)?(?:row|si)>")


def thinned(workbook: bytes, source: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        if sum(member.file_size for member in archive.infolist()) < WORTH_THINNING:
            return workbook
        file, marks, held = io.BytesIO(), 0, 0
        with zipfile.ZipFile(file, "w") as target:
            for name in dict.fromkeys(archive.namelist()):
                content = archive.read(name)
                if content.lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n")[:1] == b"<":
                    content = _without_empty_rows(content)
                    marks, held = marks + _marks_in(content), max(held, _held_at_once(content))
                if marks > MARKS_OF_A_CELL * MOST_CELLS or held > MOST_ELEMENTS:
                    raise TooLargeError(
                        f'{source} would take too much memory: its part "{name[:60]}" has too many '
                        "cells or styles. Remove what is not needed, or save it as CSV."
                    )
                target.writestr(name, content)
    return file.getvalue()


def _marks_in(xml: bytes, start: int = 0, end: int | None = None) -> int:
    """The tags and attributes, each of which takes about a hundred bytes once it is parsed."""
    return xml.count(b"<", start, end) + xml.count(b"=", start, end)


def _held_at_once(xml: bytes) -> int:
    """About how many marks openpyxl holds together. It drops each row and shared text once read."""
    most = start = 0
    while start < len(xml):
        found = _RECORD_END.search(xml, start + WORTH_THINNING)
        end = found.end() if found else len(xml)
        most, start = max(most, _marks_in(xml, start, end)), end
    return most


def _without_empty_rows(xml: bytes) -> bytes:
    """Anything that is not plainly a sheet with numbered rows is left as it is."""
    if (body := _BODY.search(xml)) is None:
        return xml
    prefix, end = body[1], xml.rfind(b"</%bsheetData>" % body[1])
    opening, closing = b"<%brow" % prefix, b"</%brow>" % prefix
    value = re.compile(rb"</%b(?:v|is)\s*>" % prefix)
    # Without a dimension, which is not trusted anyway, openpyxl reads the whole sheet twice.
    dimension = b'<%bdimension ref="A1"/>' % prefix * (b"dimension" not in xml[: body.start()])
    kept, done = [xml[: body.start()], dimension, body[0]], body.end()
    while found := value.search(xml, done, end):
        start, stop = xml.rfind(opening, done, found.start()), xml.find(closing, found.end())
        if min(start, stop) < 0 or (start > done and not _NUMBERED.match(xml, start)):
            return xml
        done = stop + len(closing)
        kept.append(xml[start:done])
    return b"".join([*kept, xml[end:]]) if end > 0 else xml
