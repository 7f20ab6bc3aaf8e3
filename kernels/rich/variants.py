"""The functions in which the step for a whole day differs from the rich step.

The two share their code and are compiled apart, so a rich problem pays nothing for a day's rules.
The field `day` of a function's first argument, or of that argument's `data`, tells them apart: for
a rich problem it is an empty tuple.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from ..common.device import Function, typed_choice

_FOR_A_DAY: dict[Any, Any] = {}


def _is_a_day(first: Any) -> bool:
    return len((first if hasattr(first, "day") else first.data).day) > 0


def _is_a_days_type(first: Any) -> bool:
    fields = dict(zip(first.fields, first.types, strict=True))
    return len(fields["day"]) > 0 if "day" in fields else _is_a_days_type(fields["data"])


def varying(function: Function) -> Function:
    """An inline function, of which `kernels.day` has a version of its own."""

    @wraps(function)
    def chosen(*arguments: Any) -> Any:
        return (_FOR_A_DAY[chosen] if _is_a_day(arguments[0]) else function)(*arguments)

    typed_choice(chosen, lambda first: _FOR_A_DAY[chosen] if _is_a_days_type(first) else function)
    return cast(Function, chosen)


def instead_of(general: Callable[..., Any]) -> Callable[[Function], Function]:
    """Make a function the day's version of a varying one."""
    return lambda function: _FOR_A_DAY.setdefault(general, function)
