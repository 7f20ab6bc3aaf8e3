"""Tables whose columns have names: `stops[stop].after`, on every target.

Compiled, a table is one bare pointer, so it costs a single register, can lie in a GPU's shared
memory, and is never tested for a negative index. Every field reads as a 64-bit number. Uncompiled
it is a ctypes array, which checks its upper bound.
"""

import ctypes
import inspect
import operator
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, Generic, TypeVar

import numpy as np
from llvmlite import ir
from numba import extending, types

from .device import Array
from .numba_internals import templates

Row = TypeVar("Row")

Small = Annotated[int, "from 0 to 2**32 - 1"]
Tiny = Annotated[int, "from 0 to 2**16 - 1"]
"""Fields of a half and a quarter of the usual size."""
_NUMBERS: dict[Any, Any] = {int: ctypes.c_int64, Small: ctypes.c_uint32, Tiny: ctypes.c_uint16}
WORD = 8
"""A word has so many bytes. Raw memory is an int64 array, and is measured in words."""


def _fields_of(row_type: Any) -> dict[str, Any]:
    """A row type has the fields of its base class first."""
    parts = (inspect.get_annotations(one) for one in reversed(row_type.__mro__))
    return {name: width for part in parts for name, width in part.items()}


@cache
def _structure(row_type: Any) -> Any:
    if row_type in _NUMBERS:
        return _NUMBERS[row_type]
    fields = [(name, _structure(width)) for name, width in _fields_of(row_type).items()]
    return type(row_type.__name__, (ctypes.Structure,), {"_fields_": fields})


@cache
def _dtype(row_type: Any) -> Any:
    return np.dtype(_structure(row_type))


def words(row_type: type) -> int:
    """The size of one row, which must be whole."""
    size, rest = divmod(ctypes.sizeof(_structure(row_type)), WORD)
    assert rest == 0, f"{row_type.__name__} needs one more Small field"
    return size


def columns(row_type: type, memory: np.ndarray) -> Any:
    """A table's memory as a record array on the host, so that `.cost` is a whole column."""
    return memory.view(_dtype(row_type))[..., 0].view(np.recarray)


def blank_row(row_type: type[Row]) -> Row:
    """A row of zeros, for the host to fill in."""
    row: Any = row_type
    return _structure(row)()


class Table(Generic[Row]):
    """A table as a kernel's argument. `memory` has a line of words for each row."""

    def __init__(self, row_type: type[Row], memory: Array) -> None:
        self.row_type: Any = row_type
        self.memory = memory

    @property
    def address(self) -> int:
        return self.memory.ctypes.data

    @property
    def _numba_type_(self) -> types.Type:
        return _table_type(self.row_type)

    def __getitem__(self, index: int) -> Row:
        return _structure(self.row_type).from_buffer(self.memory[index])

    def __setitem__(self, index: int, row: Row) -> None:
        self.memory[index] = np.frombuffer(row, np.int64)  # type: ignore[call-overload]


def table_of(row_type: type[Row]) -> Callable[[Array, int, int], Table[Row]]:
    """Make the kernel function that lays a table of such rows, or of numbers, over raw memory."""
    row: Any = row_type

    def lay(memory: Array, offset: int, count: int) -> Any:
        return (_structure(row) * int(count)).from_buffer(memory, int(offset) * WORD)

    @extending.type_callable(lay)
    def _type(context: Any) -> Any:
        return lambda memory, offset, count: _table_type(row)

    @extending.lower_builtin(lay, types.Array, types.Integer, types.Integer)
    def _lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], signature.args[1], types.int64)
        return _advance(builder, builder.bitcast(data, _POINTER), offset, WORD)

    return lay


# What follows teaches both of numba's targets these types, through its extension interface.

_POINTER = ir.IntType(8).as_pointer()
_INT64 = ir.IntType(64)


class RowType(types.Type):
    def __init__(self, name: str, fields: dict[str, tuple[int, int]]) -> None:
        self.fields = fields  # each field's offset and size in bytes
        super().__init__(name)


class TableType(types.Type):
    def __init__(self, row: RowType | None, size: int) -> None:
        self.row, self.size = row, size  # no row for a table of numbers
        super().__init__(f"Table({row or size})")


@cache
def _table_type(row_type: Any) -> TableType:
    size = ctypes.sizeof(_structure(row_type))
    if row_type in _NUMBERS:
        return TableType(None, size)
    places = {name: getattr(_structure(row_type), name) for name in _fields_of(row_type)}
    fields = {name: (place.offset, place.size) for name, place in places.items()}
    return TableType(RowType(f"{row_type.__module__}.{row_type.__name__}", fields), size)


class PointerModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, row_type: types.Type) -> None:
        super().__init__(manager, row_type, _POINTER)


extending.register_model(RowType)(PointerModel)
extending.register_model(TableType)(PointerModel)


@extending.unbox(TableType)
def _unbox(row_type: TableType, table: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(table, "address")
    pointer = call.pyapi.long_as_voidptr(address)
    call.pyapi.decref(address)
    return extending.NativeValue(pointer)


@templates.infer_global(operator.getitem)
class _Read(templates.AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        if isinstance(table := arguments[0], TableType):
            return templates.signature(table.row or types.int64, table, types.int64)
        return None


@templates.infer_global(operator.setitem)
class _Write(templates.AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        if isinstance(table := arguments[0], TableType):
            return templates.signature(types.none, table, types.int64, table.row or types.int64)
        return None


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = RowType

    def generic_resolve(self, row: RowType, name: str) -> Any:
        return types.int64 if name in row.fields else None


def _advance(builder: Any, pointer: Any, count: Any, size: int) -> Any:
    return builder.gep(pointer, [builder.mul(count, _INT64(size))], inbounds=True)


def _field(builder: Any, row: Any, offset: int, size: int) -> Any:
    place = builder.gep(row, [_INT64(offset)], inbounds=True)
    return builder.bitcast(place, ir.IntType(8 * size).as_pointer())


def _load(builder: Any, row: Any, offset: int, size: int) -> Any:
    return builder.zext(builder.load(_field(builder, row, offset, size), align=size), _INT64)


def _store(builder: Any, value: Any, row: Any, offset: int, size: int) -> None:
    narrow = builder.trunc(value, ir.IntType(8 * size))
    builder.store(narrow, _field(builder, row, offset, size), align=size)


@extending.lower_builtin(operator.getitem, TableType, types.Integer)
def _get_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = signature.args[0]
    row = _advance(builder, arguments[0], arguments[1], table.size)
    return row if table.row else _load(builder, row, 0, table.size)


@extending.lower_builtin(operator.setitem, TableType, types.Integer, types.Any)
def _set_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, (start, index, value) = signature.args[0], arguments
    target, offsets = _advance(builder, start, index, table.size), range(0, table.size, WORD)
    if table.row is None:
        _store(builder, value, target, 0, table.size)
    else:
        for offset, word in [(at, _load(builder, value, at, WORD)) for at in offsets]:
            _store(builder, word, target, offset, WORD)
    return context.get_dummy_value()


@extending.lower_getattr_generic(RowType)
def _get_field(context: Any, builder: Any, row_type: RowType, row: Any, name: str) -> Any:
    return _load(builder, row, *row_type.fields[name])


@extending.lower_setattr_generic(RowType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    value = context.cast(builder, arguments[1], signature.args[1], types.int64)
    _store(builder, value, arguments[0], *signature.args[0].fields[name])


numbers_in: Callable[[Array, int, int], Table[int]] = table_of(Small)
amounts_in = table_of(int)
