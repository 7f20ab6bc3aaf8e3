"""The arrays of a launch for rich problems: the hybrid's, and a few more."""

from typing import Any, NamedTuple

from ..common.device import Array
from ..common.problem import Batch
from ..common.record import Record
from ..hybrid.islands import Lookups, Rules, Scratch, State
from .data import PackedTables


class Arguments(NamedTuple):
    batch: Batch
    record: Record
    faults: Array
    rules: Rules
    state: State
    scratch: Scratch
    lookups: Lookups
    packed: PackedTables
    spare: Array  # [row, pool]: an island's idle vehicles
    gene_words: int  # of `scratch.lists`, for each customer of a group
    group_words: int  # and for the group itself
    day: Any  # see `variants`
