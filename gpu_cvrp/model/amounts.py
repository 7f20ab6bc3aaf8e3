"""Comparing and showing the user's numbers and ids."""

from collections.abc import Sequence
from typing import Any

TOLERANCE = 1e-12
"""Relative. It forgives the noise in 0.1 + 0.2, and nothing that a user could mean."""


def exceeds(amount: Any, limit: Any) -> Any:
    return amount > limit * (1 + TOLERANCE)


def plain(number: float) -> float:
    """Whole numbers as int, and others without the last bits' noise."""
    number = float(number)
    return int(number) if number.is_integer() else float(f"{number:.15g}")


def name_some(ids: Sequence[object]) -> str:
    more = f" and {len(ids) - 5} more" if len(ids) > 5 else ""
    return ", ".join(f'"{one}"' for one in ids[:5]) + more
