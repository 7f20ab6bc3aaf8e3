"""What makes a plain Python function callable from a kernel on every target."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, overload, register_jitable, type_callable

Array = Any
"""An array is NumPy's on the host, and a device array in a CUDA kernel."""

Function = TypeVar("Function", bound=Callable[..., Any])

HUGE = 1 << 62

wide = cast(Callable[[Any], int], np.int64)
"""This widens to 64 bits. Uncompiled code would do arithmetic in an array's own narrow type."""

unsigned = cast(Callable[[Any], Any], np.uint32)
"""An index known to be unsigned is spared the test for counting from the end."""

# Kernels never allocate, and counting references to views costs more than the search itself.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def device_function(function: Function) -> Function:
    """Compile on demand for the caller's target; called from Python, it stays plain Python."""
    return register_jitable(**_OPTIONS)(function)


def inline_function(function: Function) -> Function:
    """A `device_function` on a hot path, where passing its bundles would cost more than it does."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def typed_choice(function: Callable[..., Any], choose: Callable[[Any], Callable[..., Any]]) -> None:
    """Compile a call of `function` as the inline function chosen for its first argument's type."""
    options = _OPTIONS | {"forceinline": True}
    overload(function, options, strict=False)(lambda *arguments: choose(arguments[0]))


def cpu_body(function: Function) -> Function:
    """An `inline_function` for which the CUDA back end must supply a body of its own."""
    options = _OPTIONS | {"forceinline": True}
    overload(function, options, strict=False, target="cpu")(lambda *arguments: function)
    return function


def keep_out_of_line() -> None:
    """Call this from a long and rarely used function, so that it is not copied into its callers."""


type_callable(keep_out_of_line)(lambda context: lambda: types.none)


@lower_builtin(keep_out_of_line)
def _forbid_inlining(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if "nvptx" not in builder.module.triple:  # on a GPU, a call would cost registers
        builder.function.attributes.discard("alwaysinline")  # which numba hands down from callers
        builder.function.attributes.add("noinline")
    return context.get_dummy_value()


def prefetch(table: Any, index: int) -> None:
    """Have a CPU fetch an entry of a table of words into its cache, without waiting for it."""


type_callable(prefetch)(lambda context: lambda table, index: types.none)


@lower_builtin(prefetch, types.Any, types.int64)
def _prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if "nvptx" not in builder.module.triple:
        words, flag = ir.IntType(64).as_pointer(), ir.IntType(32)
        entry = builder.gep(builder.bitcast(arguments[0], words), [arguments[1]])
        shape = ir.FunctionType(ir.VoidType(), [words, flag, flag, flag])
        for_reading, nearest_cache, of_data = flag(0), flag(3), flag(1)
        fetch = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=shape)
        builder.call(fetch, [entry, for_reading, nearest_cache, of_data])
    return context.get_dummy_value()


def lowest_bit(bits: int) -> int:
    """The place of the lowest bit that is set. One must be."""
    return int(bits & -bits).bit_length() - 1


type_callable(lowest_bit)(lambda context: lambda bits: types.int64)


@lower_builtin(lowest_bit, types.int64)
def _count_trailing_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], context.get_constant(types.boolean, True))


@cpu_body
def root(square: int) -> int:
    """The whole square root of a number below 2**60."""
    # IEEE 754 fixes a lone square root to the last bit, and there is nothing here to fuse with it.
    return wide(math.sqrt(float(square)))


@inline_function
def small(value: int) -> int:
    """Tell the compiler that a value is from 0 to 2**32 - 1, which saves a GPU a register."""
    return wide(unsigned(wide(value)))


@inline_function
def quotient(dividend: int, divisor: int) -> int:
    """The whole quotient of two values below 2**32, which is quick on a GPU."""
    return wide(unsigned(dividend) // unsigned(divisor))


@inline_function
def copy(source: Array, target: Array, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@inline_function
def fill(target: Array, count: int, value: int) -> None:
    for index in range(count):
        target[index] = value
