"""Distance matrices as CSV, xlsx or npy: rows are origins and columns destinations."""

import io
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..disk.text import NUMPY_MARK, read_bytes
from ..errors import InputError
from ..model.labels import match_ids, text_of
from ..model.metrics import Floats
from .numbers import NumberReader
from .sheets import Row, Sheet, make_rows, read_sheets

log = logging.getLogger(__name__)


def read_matrix(source: Any, ids: Sequence[Any], encoding: str | None, decimal: str | None) -> Any:
    """For an instance with these `ids`. The source is a file, a DataFrame or an array."""
    if hasattr(source, "columns"):
        has_positions = [type(axis).__name__ == "RangeIndex" for axis in source.axes]
        if has_positions == [True, False] and source.shape[1] == len(source) + 1:
            source = source.set_index(source.columns[0])  # as read_csv leaves the labels
        is_numeric = all(dtype.kind in "iuf" for dtype in source.dtypes)
        if all(has_positions) or (is_numeric and any(match_ids(axis, ids) for axis in source.axes)):
            return source  # the instance matches its labels
        table = [["", *source.columns], *map(list, source.itertuples())]
        return _from_sheet(
            Sheet("the matrix", make_rows(enumerate(table, 1), "the matrix")), ids, decimal
        )
    if not isinstance(source, str | Path):
        return source
    data = read_bytes(Path(source))
    if data.startswith(NUMPY_MARK):
        return _from_npy(data, str(source), len(ids))
    sheets = [sheet for sheet in read_sheets(data, str(source), encoding) if sheet.rows]
    if len(sheets) > 1:
        sheets = [
            sheet
            for sheet in sheets
            if max(len(row.cells) for row in sheet.rows) >= len(ids) <= len(sheet.rows)
        ]
    if len(sheets) != 1:
        raise InputError(f"{source} must hold one matrix, but has {len(sheets)} that could be it.")
    return _from_sheet(sheets[0], ids, decimal)


def _from_npy(data: bytes, source: str, size: int) -> Floats:
    file = io.BytesIO(data)
    try:
        is_old = np.lib.format.read_magic(file) == (1, 0)
        read_header = (
            np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
        )
        shape, _, dtype = read_header(file)
        if shape == (size, size) and dtype.kind in "iuf" and len(data) >= size * size:
            matrix = np.load(io.BytesIO(data), allow_pickle=False).astype(float)
            for row, column in np.argwhere(~(matrix >= 0) & ~np.eye(size, dtype=bool))[:1]:
                raise InputError(
                    f"{source}, row {row + 1}, column {column + 1}: "
                    f"{matrix[row, column]} is not a distance."
                )
            return matrix
    except InputError:
        raise
    except Exception as error:  # NumPy's header parser lets tokenizer errors through
        raise InputError(f"{source} is not a readable .npy file ({error}).") from None
    raise InputError(
        f"{source} must hold {size} by {size} numbers, not {shape} of {dtype}, and be whole."
    )


def _trimmed(sheet: Sheet, size: int) -> list[Row]:
    """Without a title above, or empty columns to the left and right."""
    rows = sheet.rows
    while (
        size > 1 and len(rows) > 1 and sum(cell != "" for cell in rows[0].cells) < min(2, size - 1)
    ):
        rows = rows[1:]
    used = sorted({k for row in rows for k, cell in enumerate(row.cells) if cell != ""})
    return [Row(row.number, row.cells[used[0] : used[-1] + 1]) for row in rows]


def _from_sheet(sheet: Sheet, ids: Sequence[Any], decimal: str | None) -> Floats:
    rows, size = _trimmed(sheet, len(ids)), len(ids)
    width = max(len(row.cells) for row in rows)
    corner = text_of(rows[0].cell(0))
    blank_diagonal = all(row.cell(at) == "" for at, row in enumerate(rows))
    if len(rows) == width == size and (
        corner[:1].isdigit() or corner.lower() in ("inf", "-1") or blank_diagonal
    ):
        log.info(f"{sheet.source} has no labels, so it is taken in the order of the nodes.")
        origins, destinations = rows, list(range(size))
    else:
        origins, destinations = _by_labels(sheet, rows, width, ids)
    reader = NumberReader(sheet, (row.cell(k) for row in origins for k in destinations), decimal)
    matrix = np.zeros((size, size))
    for at, row in enumerate(origins):
        others = [k for k in range(size) if k != at]
        values = reader.read([(row, destinations[k]) for k in others], "distance")
        for other, value in zip(others, values, strict=True):
            if value is None or value < 0:
                raise sheet.error(
                    row,
                    f'the distance from "{ids[at]}" to "{ids[other]}" is '
                    f"{'missing' if value is None else 'negative'}. "
                    "Write inf where there is no road.",
                )
        matrix[at, others] = values
    return matrix


def _by_labels(
    sheet: Sheet, rows: list[Row], width: int, ids: Sequence[Any]
) -> tuple[list[Row], list[int]]:
    """Labels on top, at the left, or both. With one set, the other axis has the same order."""
    top, left = len(rows) >= width, len(rows) <= width
    first = text_of(rows[0].cell(0))
    if abs(len(rows) - width) > 1 or (
        len(rows) != width
        and first not in map(str, ids)
        and len(rows) > len(ids)
        and width > len(ids)
    ):
        top = left = True
    header, body = rows[0], rows[top:]
    # R and others write no corner cell.
    shift = int(top and left and len(header.cells) == width - 1)
    across = [header.cell(k - shift) for k in range(left, width)] if top else []
    down = [row.cell(0) for row in body] if left else across
    shape = f"{len(rows)} rows and {width} columns for {len(ids)} nodes"
    places = []
    for axis, labels in (("row", down), ("column", across or down)):
        found = match_ids(labels, ids)
        for name in ids:
            if found.get(name) is None:
                fault = "two" if name in found else "no"
                raise sheet.error(header, f'{fault} {axis}(s) labelled "{name}" ({shape}).')
        places.append([found[name] or 0 for name in ids])
    if max(places[0]) >= len(body):
        raise sheet.error(rows[-1], f"the matrix is not square ({shape}). It may be cut off.")
    return [body[at] for at in places[0]], [at + left for at in places[1]]
