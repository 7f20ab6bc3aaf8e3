"""What is prepared from a map is made in a draft folder, and so is either whole or absent."""

import shutil
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from ...errors import InputError

DRAFT = ".draft-"
ABANDONED_SECONDS = 24 * 3600
_locks: dict[Path, threading.Lock] = defaultdict(threading.Lock)


def prepared(folder: Path, prepare: Callable[[Path], None]) -> Path:
    """The folder, which is first prepared if it is not there."""
    with _locks[folder]:
        if folder.is_dir():
            return folder
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            for old in folder.parent.glob(f"{DRAFT}*"):
                if time.time() - old.stat().st_mtime > ABANDONED_SECONDS:
                    shutil.rmtree(old, ignore_errors=True)
            draft = Path(tempfile.mkdtemp(prefix=DRAFT, dir=folder.parent))
            try:
                prepare(draft)
                draft.rename(folder)
            finally:
                shutil.rmtree(draft, ignore_errors=True)
        except OSError as error:
            if not folder.is_dir():  # unless another process has prepared it meanwhile
                raise InputError(
                    f"The map cannot be prepared in {folder.parent}: {error.strerror}. "
                    "GPU_CVRP_CACHE names another folder."
                ) from None
        return folder
