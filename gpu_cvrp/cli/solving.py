"""The work of `run`: read, solve, save and print."""

import json
import logging
import time
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..diagnostics import Diagnostic, diagnostics_logged
from ..engine.outcome import DEVICE_FAULT
from ..engine.settings import Settings, flag
from ..engine.watch import Progress, Watch
from ..errors import InfeasibleError, InputError
from ..model.plans.route_schedule import RouteSchedule
from ..model.plans.solution import Solution
from ..model.problems.places import ActivityType
from ..model.problems.problem import Problem, seconds_on_roads
from ..model.reports.changes import changes_in_words
from ..model.reports.summary import balancing, cost_in_words, mileage, stops_in_words
from ..model.reports.tables import as_dicts, route_table
from ..readers.plans.earlier import Sequel
from ..readers.progress import reported_to
from ..readers.sources import STANDARD_INPUT, read
from ..writers.text import summary
from ..writers.vroom_reply import code_of, reply_of
from .destinations import Destinations
from .options import take_reading
from .signals import Interruption
from .terminal import BAD_INPUT, NO_SOLUTION, complain, give_up_on_stdout, printable, progress_bar

log = logging.getLogger(__name__)

MOST_UNSERVED = 30

Answer = Solution | InputError | InfeasibleError


def solve_and_report(
    names: Sequence[str], flags: dict[str, Any], interruption: Interruption, started: float
) -> int:
    """Solve the instances, and return the worst of their exit codes."""
    for name in ("initial", "keep_drivers", "checkpoint", "plot", "convergence"):
        if flags[name] is not None and len(names) > 1:
            raise InputError(f"{flag(name)} is for one instance, and there are {len(names)}.")
    if names.count(STANDARD_INPUT) > 1:
        raise InputError("Standard input can be read only once.")
    reading, as_json = take_reading(flags), flags.pop("as_json")
    start = {name: flags.pop(name) for name in ("scheduler", "initial", "checkpoint")}
    start["sequel"] = Sequel(*(flags.pop(name) for name in Sequel._fields))
    outputs = (
        "output",
        "output_format",
        "plot",
        "convergence",
        "tiles",
        "no_tiles",
        "driver_columns",
    )
    files = {name: flags.pop(name) for name in outputs}
    settings = Settings.of(flags)
    sources = [
        reading[name] for name in ("matrix", "durations", "fleet", "depots", "map", "column_file")
    ]
    sources.append(start["sequel"].keep_drivers)
    destinations = Destinations(names, sources, start["checkpoint"], start["initial"], **files)
    report = _Report(names, destinations, as_json, flags["seed"] is not None)

    problems: dict[int, Problem] = {}
    for place, name in enumerate(names):
        try:
            with progress_bar() as show, reported_to(show), diagnostics_logged() as logged:
                report.diagnostics[place] = logged
                problem = read(name, **reading)
            destinations.require_fit(problem)
            problems[place] = problem
        except InputError as error:
            report.add(place, error)
    if not problems:
        return report.finish()
    # Bad input is refused without waiting for numba, and a time limit does not count that wait.
    began = time.perf_counter()
    from ..batch.dispatch import solve_each

    started += time.perf_counter() - began + seconds_on_roads(problems.values())
    places = list(problems)
    with progress_bar() as show, reported_to(show):

        def follow(now: Progress) -> None:
            interruption.has_results = True
            best = "" if now.cost is None else f"  best {cost_in_words(now.cost)}"
            show(now.share, f"generation {now.generation:,}{best}")

        watch = Watch(follow, interruption.stop)
        for at, answer in solve_each(list(problems.values()), settings, watch, started, **start):
            report.add(places[at], answer)
    return report.finish()


class _Report:
    """Saves each answer when it comes, and prints them in the order of the command line."""

    def __init__(
        self, names: Sequence[str], destinations: Destinations, as_json: bool, has_seed: bool
    ) -> None:
        self.has_seed = has_seed
        self.names, self.destinations, self.as_json = names, destinations, as_json
        self.codes: dict[int, int] = {}
        self.diagnostics: dict[int, list[Diagnostic]] = {}
        self._waiting: dict[int, Answer] = {}
        self._printed = 0

    def add(self, place: int, answer: Answer) -> None:
        self.codes[place], self._waiting[place] = 0, answer
        if isinstance(answer, Solution):
            for remark in _remarks(answer) if self.as_json else ():
                log.info(remark)
            if answer.had_fault:
                self.codes[place] = BAD_INPUT
            for error in self.destinations.save(place, answer):
                self.codes[place] = BAD_INPUT
                complain(error)
        else:
            self.codes[place] = NO_SOLUTION if isinstance(answer, InfeasibleError) else BAD_INPUT
            complain(answer)
        while self._printed in self._waiting:
            try:
                self._print(self._printed, self._waiting.pop(self._printed))
            except OSError as error:  # the files of the other instances are still to be written
                self.codes[self._printed] = BAD_INPUT
                give_up_on_stdout(error)
            self._printed += 1

    def finish(self) -> int:
        if len(self.names) > 1:
            counts = Counter(self.codes.values())
            log.info(
                f"{counts[0]} of {len(self.names)} solved, "
                f"{counts[NO_SOLUTION]} without a solution, "
                f"{counts[BAD_INPUT]} with errors."
            )
        return max(self.codes.values())

    def _print(self, place: int, answer: Answer) -> None:
        name, faults = self.names[place], [] if isinstance(answer, Solution) else answer.diagnostics
        records = [one.as_dict() for one in [*faults, *self.diagnostics[place]]]
        about = {"source": name, "diagnostics": records}
        if self.destinations.prints_vroom:
            failed = json.dumps({"code": code_of(answer), "error": str(answer)}) + "\n"
            print(reply_of(answer) if isinstance(answer, Solution) else failed, end="", flush=True)
        elif isinstance(answer, Solution):
            if self.as_json:
                print(json.dumps(summary(answer) | about, default=str), flush=True)
            else:
                in_full = len(self.names) == 1 or not self.destinations.folders
                # A planner has no use for the replay flags. Whoever chooses a seed has.
                shows_replay = self.has_seed or not answer.problem.origin.sheet_rows
                lines = _describe(answer, shows_replay)[: None if in_full else 1]
                print(printable("\n".join(lines)), flush=True)
        elif self.as_json:
            failure: dict[str, Any] = {"source": name, "cost": None, "feasible": False}
            print(json.dumps(failure | {"routes": [], "error": str(answer)} | about), flush=True)


def _remarks(solution: Solution) -> list[str]:
    return [*filter(None, [balancing(solution)]), *changes_in_words(solution)]


def _activities_in_words(route: RouteSchedule) -> list[str]:
    """A route's stops and breaks, with their times if there are any."""
    problem, words = route.problem, []
    for at, (activity_type, place) in enumerate(route.activities[1:], 1):
        pauses = (one for one in route.pauses if one.before == at)
        words += [f"break at {_brief(problem.shown(pause.begins))}" for pause in pauses]
        if activity_type is not ActivityType.END:
            name, what = str(problem.ids[place]), activity_type.value
            name += f" ({what})" * (activity_type is not ActivityType.ORDER and what not in name)
            words.append(
                name
                + (
                    f" at {_brief(problem.shown(route.visits[at].arrival))}"
                    if problem.is_timed
                    else ""
                )
            )
    return words


def _describe(solution: Solution, shows_replay: bool) -> list[str]:
    facts = summary(solution)
    headline = f"{solution.problem.name}: cost {cost_in_words(solution.cost)}"
    headline += f", {len(solution.routes)} route(s)"
    if facts["gap"] is not None:
        headline += f", gap {facts['gap']:.2f}% to the best known {facts['best_known']:.12g}"
    elif facts["best_known"] and (fewest := solution.problem.best_routes):
        headline += f", where the best known has {fewest} at {facts['best_known']:.12g}"
    headline += f", {len(solution.unserved_ids)} unserved" * bool(solution.unserved_ids)
    lines = [f"{headline}, {mileage(solution)}"]
    routes = zip(solution.routes, as_dicts(route_table(solution)), strict=True)
    for at, (route, totals) in enumerate(routes):
        stops, whose = _activities_in_words(solution.schedule.routes[at]), ""
        if "vehicle" in totals:
            whose = f" ({totals['vehicle']}" + f" from {totals['start']}" * (
                len(solution.problem.depots) > 1
            )
            if "leaves" in totals:
                whose += f", {_brief(totals['leaves'])} to {_brief(totals['ends'])}"
            whose += ")"

        lines.append(
            f"  Route {at + 1}{whose}: {stops_in_words(route)}, load {totals['load']:.10g}, "
            f"distance {cost_in_words(totals['distance'])}: {', '.join(stops)}"
        )
    unserved = list(zip(solution.unserved_ids, solution.reasons, strict=True))
    lines += [f"  Unserved {name}: {reason}" for name, reason in unserved[:MOST_UNSERVED]]
    if len(unserved) > MOST_UNSERVED:
        lines.append(f"  and {len(unserved) - MOST_UNSERVED} more: see --output or --json")
    lines += _remarks(solution)
    if len(solution.run_costs) > 1 and (costs := [c for c in solution.run_costs if c is not None]):
        lines.append(
            f"{len(costs)} of {len(solution.run_costs)} runs feasible: "
            f"mean {cost_in_words(sum(costs) / len(costs))}, worst {cost_in_words(max(costs))}"
        )
    lines.append(
        f"{solution.generations:,} generations in {solution.seconds:.2f} s on {solution.backend}, "
        f"stopped by {solution.stopped_by.replace('_', ' ')}"
    )
    is_by_the_clock = solution.stopped_by in ("time_limit", "interrupt", DEVICE_FAULT)
    if shows_replay and is_by_the_clock and "generations" in solution.replay:
        lines.append(f"Replay with: {facts['replay']}")
    return lines


def _brief(time: Any) -> str:
    return time if isinstance(time, str) else f"{round(time, 1):.12g}"
