"""Checking data against a msgspec schema, with errors in the words of the schema's descriptions."""

import re
from typing import Annotated, Any, TypeVar, get_args, get_type_hints

import msgspec
from msgspec import Meta

from ...errors import InputError
from ...limits import LARGEST_NUMBER, MOST_PRIORITY

Schema = TypeVar("Schema")

A_NUMBER = f"a number from 0 to {LARGEST_NUMBER:g}"
Number = Annotated[float, Meta(ge=0, le=LARGEST_NUMBER, description=A_NUMBER)]
Limit = Annotated[float, Meta(ge=0, description="a number of zero or more")]
"""A limit may be infinite."""
Priority = Annotated[
    int, Meta(ge=0, le=MOST_PRIORITY, description=f"a whole number from 0 to {MOST_PRIORITY:,}")
]
Goods = Annotated[Number | tuple[Number, ...], Meta(description=f"{A_NUMBER} for each load")]
Capacities = Annotated[Limit | tuple[Limit, ...], Meta(description="zero or more for each load")]
Period = Annotated[tuple[Number | None, Limit | None], Meta(description="a start and an end")]
Periods = Annotated[list[Period], Meta(description="pairs of a start and an end")]


def converted(data: Any, schema: type[Schema]) -> Schema:
    """The mapping `data` as a struct. An error names the first field that does not fit."""
    try:
        return msgspec.convert(data, schema)
    except msgspec.ValidationError as error:
        if not isinstance(data, dict):
            raise InputError("it must be an object.") from None
        name = re.findall(r"`(?:\$\.)?(\w+)", str(error))[-1]
        fields = {one.encode_name: one.name for one in msgspec.structs.fields(schema)}  # type: ignore[arg-type]
        wanted = _description(get_type_hints(schema, include_extras=True)[fields[name]])
        given = f", not {data[name]!r:.40}" if name in data else ""
        raise InputError(f"{name} must be {wanted}{given}.") from None
    except UnicodeError:
        raise InputError("some text in it has half of a character.") from None


def _description(annotation: Any) -> str:
    """The outermost description within a type."""
    if isinstance(annotation, Meta):
        return annotation.description or ""
    return next(filter(None, map(_description, reversed(get_args(annotation)))), "")
