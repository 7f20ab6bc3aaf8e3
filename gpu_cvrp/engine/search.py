"""The runs of one launch, seen from the host: start them, move them on, read their best."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..backends.base import Backend
from ..errors import InputError
from ..kernels.common import record
from ..kernels.common.numba_internals import NumbaError
from ..kernels.common.tables import Table
from ..kernels.hybrid import islands
from ..kernels.hybrid.islands import PRELUDE, WHOLE
from ..model.amounts import plain
from ..model.plans.route import Routes
from ..model.plans.solution import Improvement
from ..model.problems.problem import Problem
from .arrays import Run, build
from .config import SearchConfig, make_config
from .encoding.day_tables import encode_day
from .encoding.features import kernels_for
from .encoding.fixed_point import Encoded, encode_plain
from .encoding.packed_tables import encode_rich
from .encoding.warm_start import start_from_duties
from .own_crossover import not_a_permutation
from .settings import Settings
from .tuning import hottest_level


class Snapshot(NamedTuple):
    """All that is needed to go on with a search, on any back end."""

    generation: int
    arrays: dict[str, np.ndarray]
    histories: list[list[Improvement]]


class Search:
    """A launch's runs. Their status, histories and best routes outlast a failing device."""

    def __init__(
        self, backend: Backend, encodings: Sequence[Encoded], runs: Sequence[Run],
        configs: Sequence[SearchConfig], initial: Sequence[Routes] | None = None,
    ) -> None:  # fmt: skip
        self.backend, self.encodings, self.runs, self.configs = backend, encodings, runs, configs
        self.generation = -1
        self.histories: list[list[Improvement]] = [[] for _ in runs]
        self._ceilings = [encoded.ceiling for encoded in encodings]
        self.program, self.args = build(backend, encodings, runs, configs, initial is not None)
        self.status = backend.read_columns(self.args.record.status)
        self._best: list[np.ndarray] = []
        if initial is not None:
            self._plant(initial)
        try:
            self._advance = backend.load(self.program, self.args)
        except Exception as error:
            if self.program.operator is None or not _is_compiler_error(error):
                raise
            raise InputError(_compiler_complaint(configs[0].crossover, error)) from None

    def advance_to(self, generation: int) -> None:
        """Go on by at most `record.HISTORY` generations. Reading the status is the only wait."""
        self._advance(self.generation + 1, generation)
        status = self.backend.read_columns(self.args.record.status)
        if status.improved_at.max() > self.generation:
            self._best = [self.backend.download(part) for part in self.args.record.best]
        self.generation, self.status = generation, status
        if self.configs[0].operator and self.backend.download(self.args.faults).any():
            raise not_a_permutation(self.configs[0].crossover)

    def note_history(self, first: int, seconds: float) -> None:
        """Take down the improvements from generation `first` on."""
        improved = np.flatnonzero(self.status.improved_at >= first)
        ring = self.backend.download(self.args.record.history) if len(improved) else np.empty(0)
        for run in improved.tolist():
            index, history = self.runs[run][0], self.histories[run]
            generations = np.arange(first, self.status[run].improved_at + 1)
            costs = ring[run, generations % record.HISTORY]
            usable = (costs >= 0) & (costs < self._ceilings[index])
            for at in np.flatnonzero(usable & (np.diff(costs, prepend=-1) != 0)):
                cost = plain(costs[at] / self.encodings[index].scale)
                # Where orders may go unserved, a better plan may cost more.
                differs = (
                    self.encodings[index].facts.tolerated and history and cost != history[-1].cost
                )
                if not history or cost < history[-1].cost or differs:
                    history.append(Improvement(int(generations[at]), seconds, cost))

    def follow(self, schedule: Sequence[tuple[int, int]]) -> None:
        """Cool toward the last entry's end, from wherever the earlier entries led."""
        if self.configs[0].algorithm != "hybrid" or not schedule:
            return
        pace = islands.Pace()
        pace.from_progress, (pace.from_generation, pace.to_generation) = 0, schedule[0]
        for start, stop in schedule[1:]:
            pace.from_progress = islands.progress_at(pace, 0, start)
            pace.from_generation, pace.to_generation = start, stop
        span = min(schedule[0][1] - schedule[0][0], self.configs[0].stall or 1 << 40)
        pairs = list(zip(self.configs, self.encodings, strict=True))
        prelude = span * PRELUDE // WHOLE
        self.backend.write_columns(
            self.args.lookups.parameters,
            hottest=[hottest_level(config, encoded, span) for config, encoded in pairs],
            prelude_hottest=[hottest_level(config, encoded, prelude) for config, encoded in pairs],
            crossing_gap=[
                config.crossing_gap(encoded.customers, span) for config, encoded in pairs
            ],
        )
        self.backend.write_columns(self.args.lookups.pace, **vars(pace))

    @property
    def all_ended(self) -> bool:
        return bool((self.status.ended_at != record.RUNNING).all())

    def ending(self, run: int) -> tuple[int, str] | None:
        """When and why a run ended by itself, if it has."""
        cost, excess, _, ended_at = self.status[run].tolist()
        if ended_at == record.RUNNING:
            return None
        target = self.encodings[self.runs[run][0]].facts.target
        return ended_at, "target" if excess == 0 and cost <= target else "stall"

    def best_routes(self) -> list[Routes]:
        tours, marks = self._best
        encodings = enumerate(self.encodings[index] for index, _ in self.runs)
        return [
            one.routes_of(tours[run, : one.customers], marks[run, : one.customers])
            for run, one in encodings
        ]

    def state_arrays(self) -> dict[str, Any]:
        """Everything on the back end that carries over from one generation to the next."""
        state = {
            name: part.memory if isinstance(part, Table) else part
            for name, part in self.args.state._asdict().items()
        }
        if day := getattr(self.args, "day", ()):
            state |= {"absences": day.absences, "phases": day.phases.memory}
        members, best = state.pop("members"), self.args.record.best
        return {
            "tours": members.tours, "opens": members.marks, "best_tours": best.tours,
            "best_opens": best.marks, "status": self.args.record.status.memory, **state,
        }  # fmt: skip

    def snapshot(self) -> Snapshot:
        """Copy the state to the host. On a host back end, it shares the search's own arrays."""
        arrays = {name: self.backend.download(array) for name, array in self.state_arrays().items()}
        return Snapshot(self.generation, arrays, [list(history) for history in self.histories])

    def restore(self, snapshot: Snapshot) -> None:
        for name, array in self.state_arrays().items():
            self.backend.write(array, snapshot.arrays[name])
        self.generation, self.histories = snapshot.generation, snapshot.histories
        self.status = self.backend.read_columns(self.args.record.status)
        self._best = [self.backend.download(part) for part in self.args.record.best]

    def _plant(self, solutions: Sequence[Routes]) -> None:
        is_ga = self.configs[0].algorithm == "ga"
        table = self.args.record.best if is_ga else self.args.state.members
        tours, marks = np.zeros((2, len(self.runs), table.tours.shape[1]), np.uint32)
        for run, routes in enumerate(solutions):
            tour, own = self.encodings[self.runs[run][0]].genes_of(routes)
            tours[run, : len(tour)], marks[run, : len(tour)] = tour, own
        for array, values in zip(table, (tours, marks), strict=True):
            self.backend.write(array, values.repeat(self.configs[0].islands or 1, axis=0))


def open_search(
    backend: Backend, problems: Sequence[Problem], settings: Settings,
    configs: Sequence[SearchConfig] | None = None, initial: Sequence[Routes] | None = None,
) -> Search:  # fmt: skip
    """Encode the problems and lay out their runs. `initial` has a solution for each run."""
    plain_encoder = partial(encode_plain, renumber=settings.algorithm == "hybrid")
    encoders: dict[str, Any] = {"hybrid": plain_encoder, "rich": encode_rich, "day": encode_day}
    encodings = [encoders[kernels_for(one)](one, settings.target) for one in problems]
    configs = configs or [make_config(one, settings) for one in problems]
    runs = [(index, seed) for index in range(len(configs)) for seed in settings.run_seeds]
    if initial is None and any(problem.duties for problem in problems):
        starts = list(map(start_from_duties, problems))
        initial = [starts[index] for index, _ in runs]
    return Search(backend, encodings, runs, configs, initial)


def _is_compiler_error(error: Exception) -> bool:
    return isinstance(error, NumbaError) or type(error).__module__.startswith("numba")


def _compiler_complaint(name: str, error: Exception) -> str:
    causes = "Untyped global", "Unknown attribute", "NRT", "Use of unsupported", "Cannot", "Invalid"
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    cause = next((line for line in lines if any(word in line for word in causes)), lines[-1])
    return (
        f'numba cannot compile the crossover "{name}": {cause[:300]}\n'
        "Use loops, whole numbers and the scratch array only: no lists, sets or new arrays."
    )
