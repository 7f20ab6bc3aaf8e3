"""Reading the sheet of stops of a large workbook in a tenth of openpyxl's time.

The quick reader holds a sheet as one rectangle, and gives no number formats. So it gets only a
sheet whose cells all lie near its corner, in a workbook that pads no number with zeros.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress

from ...disk.archive import is_archive
from ..cells.sheets import Sheet, each_sheet, make_rows

FIRST_SHEET, STYLES = "xl/worksheets/sheet1.xml", "xl/styles.xml"
WORTH_IT, LARGEST = 1 << 20, 128 << 20
"""The quick reader takes a sheet of between so many bytes."""

_FAR_CELL = re.compile(rb'<(?:\w+:)?c(?=[\s/>])(?! r="[AB]?[A-Z]\d{1,5}"(?: [st]="\w+")*\s*/?>)')
_PADDED = re.compile(rb'formatCode="00+"')


def sheets_of_a_plan(data: bytes, source: str) -> Iterator[Sheet]:
    """The first sheet may come twice, if it is passed over when it comes the quick way."""
    if is_archive(data) and (sheet := _first_sheet(data, source)):
        yield sheet
    yield from each_sheet(data, source)


def _first_sheet(data: bytes, source: str) -> Sheet | None:
    """Whatever fails here is left to the usual reader, which says what is wrong."""
    from python_calamine import CalamineWorkbook

    with suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if archive.getinfo(FIRST_SHEET).file_size < WORTH_IT or size > LARGEST:
            return None
        if _FAR_CELL.search(archive.read(FIRST_SHEET)) or _PADDED.search(archive.read(STYLES)):
            return None
        book = CalamineWorkbook.from_filelike(_with_one_sheet(archive))
        rows = book.get_sheet_by_index(0).to_python(skip_empty_area=False)
        name = book.sheet_names[0]
        return Sheet(f'{source}, sheet "{name}"', make_rows(enumerate(rows, 1), source), name)
    return None


def _with_one_sheet(archive: zipfile.ZipFile) -> io.BytesIO:
    """The workbook without the parts that have not been looked at, so that none is read."""
    names = FIRST_SHEET, STYLES, "_rels/.rels", "xl/workbook.xml", "xl/sharedStrings.xml"
    with zipfile.ZipFile(file := io.BytesIO(), "w") as target:
        for name in {*names, "xl/_rels/workbook.xml.rels"}.intersection(archive.namelist()):
            target.writestr(name, archive.read(name))
    file.seek(0)
    return file
