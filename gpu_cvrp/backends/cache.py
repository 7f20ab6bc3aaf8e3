"""Where compiled kernels are kept between runs."""

import hashlib
from functools import cache
from pathlib import Path

import numba

from .. import kernels
from ..disk.folders import cache_folder, takes_files


@cache
def source_hash() -> str:
    """Numba's own check misses a change in a helper in another file."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in [
        *sorted(Path(kernels.__file__).parent.rglob("*.py")),
        *(Path(__file__).with_name(name) for name in ("cpu_source.py", "cuda_source.py")),
    ]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def kernel_folder() -> Path | None:
    """The user's own, so that a read-only install works. None if it cannot be written."""
    folder = cache_folder() / "kernels" / source_hash()
    return folder if takes_files(folder) else None
