"""The rich step with the rules of a whole day: shipments, breaks, setups, locks and the past.

It shares the rich step's lists, ruin and reconnections, and has its own versions of the functions
that `rich.variants` marks. No rule bends here. `candidates` only estimates an insertion, which is
then made and judged by `refresh`, and taken back if that must be.
"""

from . import genes, improve, refresh, renewal, stops  # noqa: F401 - which hold those versions
