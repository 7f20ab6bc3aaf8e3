"""Preparing a workbook for openpyxl: without its empty rows, and only if it will fit in memory.

Formatting whole columns can leave a million rows, and openpyxl would spend half a minute on
their cells. Faster readers do not give number formats, which ids such as 007 need.
"""

import io
import re
import zipfile

from ...errors import TooLargeError
from ...limits import MOST_CELLS, MOST_ELEMENTS, MOST_SHEET_ROWS

WORTH_THINNING = 1 << 20
"""A workbook that unpacks to fewer bytes is left as it is."""
LONGEST_RECORD = 16 << 20
"""The end of a row or of a shared text is sought within so many bytes."""
ATTRIBUTES_FOR_AN_ELEMENT = 4
"""So many attributes take as much memory as an element."""

_BODY = re.compile(rb"<((?:\w+:)?)sheetData>")
_NUMBERED = re.compile(rb"[^>]*\sr\s*=")
_UNUSED = re.compile(r"calcChain|pivotCache/pivotCacheRecords|[cC]omments\d*\.xml$|media/")
_RECORD = re.compile(rb"<(?:\w+:)?(?:row|si)[ >]")


def thinned(workbook: bytes, source: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        if sum(member.file_size for member in archive.infolist()) < WORTH_THINNING:
            return workbook
        with zipfile.ZipFile(file := io.BytesIO(), "w") as target:
            for name in dict.fromkeys(archive.namelist()):
                content = b"" if _UNUSED.search(name) else archive.read(name)
                if content[:100].lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n")[:1] in b"<":
                    if _is_too_large(content):
                        raise TooLargeError(
                            f'{source} would take too much memory: its part "{name[:60]}" has too '
                            "many cells or styles. Remove what is not needed, or save it as CSV."
                        )
                    content = _without_empty_rows(content)
                target.writestr(name, content)
    return file.getvalue()


def _is_too_large(xml: bytes) -> bool:
    """openpyxl drops each row and each shared text once it is read, and holds all else together."""
    start = held = 0
    while start < len(xml):
        found = _RECORD.search(xml, start + WORTH_THINNING, start + LONGEST_RECORD)
        end = found.start() if found else start + LONGEST_RECORD
        held += xml.count(b"<", start, end) - xml.count(b"</", start, end)
        held += xml.count(b"=", start, end) // ATTRIBUTES_FOR_AN_ELEMENT
        if held > MOST_ELEMENTS:
            return True
        start, held = end, 0 if found else held
    values = xml.count(b"/v>") + xml.count(b"/is>") + xml.count(b"/si>")
    return values > MOST_CELLS or xml.count(b"/row>") > MOST_SHEET_ROWS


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
