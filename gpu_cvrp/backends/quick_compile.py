"""Halving the first compilation.

Numba optimises every helper and generates machine code for it, then does both again in each caller.
The kernels' helpers are only ever linked into a sweep, so once, there, is enough. This leans on
numba's internals, and so applies only to the versions that it was tested with.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numba

from .. import kernels

TESTED = ((0, 68),)


@contextmanager
def helpers_for_linking_only() -> Iterator[None]:
    if numba.version_info.short not in TESTED:
        yield
        return
    from numba import _dynfunc
    from numba.core.cpu import CPUContext

    usual = CPUContext.get_executable

    def get_executable(context: Any, library: Any, function: Any, environment: Any) -> Any:
        if not function.modname.startswith(kernels.__name__):
            return usual(context, library, function, environment)
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        library.finalize()
        # A helper has no entry from Python in any case: this only names it.
        return _dynfunc.make_function(kernels, function.qualname, "", 0, environment, (library,))

    CPUContext.get_executable = get_executable
    try:
        yield
    finally:
        CPUContext.get_executable = usual
