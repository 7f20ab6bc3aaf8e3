"""What every picture needs: axes, text that stays text, and a file."""

import io
import warnings
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ..disk.atomic import write_atomically
from ..errors import InputError


def require_picture(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"{path}: a plot's extension must be .png or .svg.")


def render(figure: Figure, kind: str) -> bytes:
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(
            file, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else None
        )
    return file.getvalue()


def save(figure: Figure, path: Path) -> None:
    write_atomically(path, render(figure, path.suffix.lower()[1:]))


def new_axes(width: float, height: float) -> tuple[Figure, Any]:
    figure = Figure((width, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def literal(value: object, most: int = 60) -> str:
    """Safe from matplotlib's formula syntax, and from characters that XML forbids."""
    return "".join(c if c.isprintable() else " " for c in str(value))[:most].replace("$", r"\$")
