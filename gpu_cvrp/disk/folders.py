"""The user's folders: one for what can be made again, and one for what must be kept."""

import os
import shutil
import sys
import tempfile
from pathlib import Path


def cache_folder() -> Path:
    if chosen := os.environ.get("GPU_CVRP_CACHE"):
        return Path(chosen)
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(base or os.path.expanduser("~/.cache")) / "gpu-cvrp"


def data_folder() -> Path:
    base = os.environ.get("APPDATA" if sys.platform == "win32" else "XDG_DATA_HOME")
    return Path(base or os.path.expanduser("~/.local/share")) / "gpu-cvrp"


def takes_files(folder: Path, size: int = 0) -> bool:
    """Make the folder, and say whether so many bytes can be written there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return shutil.disk_usage(folder).free >= size
    except OSError:
        return False
