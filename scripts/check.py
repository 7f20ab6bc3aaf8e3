"""Check the style, the types and the layers: `python scripts/check.py`."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(*arguments: str, folder: Path = ROOT) -> int:
    return subprocess.run([sys.executable, "-m", *arguments], cwd=folder).returncode


def check_types_and_layers() -> int:
    """Neither tool follows setuptools' package-dir, so they get a tree laid out as installed."""
    with tempfile.TemporaryDirectory() as name:
        tree = Path(name)
        for source in ("gpu_cvrp", "scripts"):
            shutil.copytree(ROOT / source, tree / source)
        for source in ("kernels", "data"):
            shutil.copytree(ROOT / source, tree / "gpu_cvrp" / source)
        options = [f"--config-file={ROOT}/pyproject.toml", f"--cache-dir={ROOT}/.mypy_cache"]
        shutil.copy(ROOT / "pyproject.toml", tree)
        linter = Path(sys.executable).with_name("lint-imports")
        layers = subprocess.run([str(linter), "--no-cache", "--no-logo"], cwd=tree)
        return max(layers.returncode, run("mypy", *options, "gpu_cvrp", "scripts", folder=tree))


if __name__ == "__main__":
    sys.exit(max(run("ruff", "check"), run("ruff", "format", "--check"), check_types_and_layers()))
