"""Where compiled kernels are kept between runs."""

import hashlib
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

from .. import kernels
from ..disk.folders import cache_folder


@cache
def source_hash() -> str:
    """Numba's own check misses a change in a helper in another file."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in [
        *sorted(Path(kernels.__file__).parent.rglob("*.py")),
        *(Path(__file__).with_name(name) for name in ("cpu.py", "cuda_source.py")),
    ]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def kernel_folder() -> Path | None:
    folder = cache_folder() / "kernels" / source_hash()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class _KernelCache(FunctionCache):
    def _index_key(self, sig: Any, codegen: Any) -> Any:
        # The folder stands for the source. Numba would add a pickle of the closure, which varies.
        return sig, codegen.magic_tuple()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Cached code needs none of the typing machinery that the base class would load first.
            return self._load_overload(sig, target_context)
        except Exception:  # a damaged entry is only a miss
            self.flush()
            return None


def kernel_cache(function: Callable[..., None]) -> Any:
    """A cache in the user's own folder, so a read-only install works. None if there is no place."""
    folder = kernel_folder()
    if folder is None:
        return None
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return _KernelCache(function)
    finally:
        numba.config.CACHE_DIR = previous
