"""The CUDA target's own code, without a device: compiled to PTX, and run on the host.

This leans on numba-cuda's private API, which is why it is not part of the package.
"""

import ctypes
import re
from functools import cache
from types import SimpleNamespace
from unittest.mock import patch

import llvmlite.binding as llvm
import numpy as np

from gpu_cvrp.backends import cuda as backend

NO_DEVICE = SimpleNamespace(compute_capability=(7, 5))
REGISTERS = {"tid": "host_thread", "ctaid": "host_block"}
STAND_INS = """
@host_thread = global i32 0
@host_block = global i32 0
declare double @llvm.sqrt.f64(double)
define double @__nv_sqrt(double %x) {
  %root = call double @llvm.sqrt.f64(double %x)
  ret double %root
}
"""


@cache
def library_of(kernel, signature):
    from numba.cuda import compiler

    with patch("numba.cuda.dispatcher.get_current_device", return_value=NO_DEVICE):
        return compiler._compile_pyfunc_with_fixup(
            kernel.py_func, signature, device=False, abi="numba", cc=(7, 5)
        )[0]


@cache
def host_code(library):
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    module = llvm.parse_assembly(STAND_INS)
    for text in library.llvm_strs:
        text = re.sub(r"(?m)^(target |!nvvm|@\"?llvm\.used).*$", "", text)
        for register, name in REGISTERS.items():
            call = rf'call i32 @"?llvm\.nvvm\.read\.ptx\.sreg\.{register}\.x"?\(\)'
            text = re.sub(call, f"load i32, ptr @{name}", text)
        text = re.sub(
            r"call i32 @\"?llvm\.nvvm\.read\.ptx\.sreg\.[\w.]+\"?\(\)", "add i32 0, 0", text
        )
        text += "".join(f"\n@{name} = external global i32" for name in REGISTERS.values())
        module.link_in(llvm.parse_assembly(text))
    machine = llvm.Target.from_default_triple().create_target_machine(opt=0)
    module.triple = machine.triple
    return llvm.create_mcjit_compiler(module, machine)


def flatten(value):
    """As a launch does."""
    if isinstance(value, tuple):
        return [word for part in value for word in flatten(part)]
    if isinstance(value, np.ndarray):
        return [0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides]
    return [value]


class CudaOnHost(backend.CudaBackend):
    """The real back end's layout and launches, with threads run one by one, last first."""

    def __init__(self):
        self._arrays = np
        self.libraries = []

    def _views(self, value):
        return value

    def _launcher(self, kernel, job, blocks):
        signature = tuple(kernel.typeof_pyval(argument) for argument in (job, 0, 0, 0))
        library = library_of(kernel, signature)
        self.libraries.append(library)
        engine = host_code(library)
        engine.finalize_object()
        thread, block = (
            ctypes.c_int32.from_address(engine.get_global_value_address(name))
            for name in REGISTERS.values()
        )
        kinds = [ctypes.c_int64] * (len(flatten(job)) + 3)
        entry = ctypes.CFUNCTYPE(None, *kinds)(engine.get_function_address(library._entry_name))

        def launch(*arguments):
            words = [ctypes.c_int64(word) for word in flatten(arguments)]
            for number in reversed(range(blocks * backend.THREADS_PER_BLOCK)):
                block.value, thread.value = divmod(number, backend.THREADS_PER_BLOCK)
                entry(*words)

        return launch
