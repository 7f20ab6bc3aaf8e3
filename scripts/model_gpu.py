"""Model the hybrid run that `--backend cuda --time-limit S` would make on an RTX 4090.

Nothing runs on a device: the real kernels' PTX runs on the host, and its counts give a time.
"""

import json
import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from functools import partial
from statistics import mean
from typing import Any

import click
from suites import random_instance
from warps.launch import RTX_4090, Device
from warps.sampling import (
    RECOMBINING,
    TEAMS_SAMPLED,
    Samples,
    host_seconds_per_launch,
    sample_stages,
)
from warps.stand_in import EmulatedGpu

from gpu_cvrp import InfeasibleError, InputError, read
from gpu_cvrp.backends.choice import open_backend
from gpu_cvrp.batch.packs import make_packs, settle
from gpu_cvrp.engine.config import require_comparable
from gpu_cvrp.engine.evolution import replay_of
from gpu_cvrp.engine.generation_loop import run_to_the_end
from gpu_cvrp.engine.pacing import Pacer
from gpu_cvrp.engine.search import open_search
from gpu_cvrp.engine.settings import Settings, as_flags
from gpu_cvrp.engine.watch import Watch
from gpu_cvrp.kernels.hybrid.islands import EPOCHS

DRIVER_SECONDS = 5e-6
"""Assumed for the driver's own part of a launch, on the host."""
LOOK_SECONDS = 5e-4
"""Assumed for the host's look at the record, while the device waits."""
TYPICAL_STEP_SECONDS = 2e-5
STOPS = 15.0


class Timeline:
    """Stands in for a search, so that the real loop and pacer spend modelled time."""

    all_ended, histories, encodings = False, (), ()

    def __init__(
        self, samples: Samples, set_up: float, launch: float, seconds: float,
        crossing_gap: Callable[[int], int],
    ) -> None:  # fmt: skip
        self.generation, self.seconds = -1, seconds
        self._crossing_gap, self._crossings = crossing_gap, 0
        self.spent: Counter[str] = Counter()
        self.spent["set-up on the host"] += set_up  # type: ignore[assignment]
        self._founding = sum(cost.seconds for cost in samples.founding)
        self._each = {
            name: mean(c.seconds for c in costs) for name, costs in samples.stages.items()
        }
        self._recombining = max(self._each.pop(RECOMBINING) - self._each["renew"], 0)
        self._launching = launch * len(self._each)

    def clock(self) -> float:
        return sum(self.spent.values())

    def advance_to(self, generation: int) -> None:
        count, self.generation = generation - self.generation, generation
        spent: dict[str, Any] = {"founding": self._founding}
        if generation > 0:
            spent = {name: count * one for name, one in self._each.items()}
            epochs = min(count, self._crossings * sum(spent.values()) / self.seconds)
            spent["recombining"] = epochs * self._recombining
        self.spent.update(spent | {"launching and looking": count * self._launching + LOOK_SECONDS})

    def note_history(self, *given: Any) -> None:
        """Nothing is searched, so there is none."""

    def follow(self, schedule: list[tuple[int, int]]) -> None:
        """The samples cover the whole cooling already."""
        self._crossings = EPOCHS // self._crossing_gap(schedule[0][1] - schedule[0][0])


def model(
    name: str, seconds: float, device: Device = RTX_4090, stops: float = STOPS,
    teams: int = TEAMS_SAMPLED, **chosen: Any,
) -> dict[str, Any]:  # fmt: skip
    with EmulatedGpu(device).installed() as gpu, closing(open_backend("cuda")) as backend:
        started = time.perf_counter() - backend.start_up_seconds
        instance = random_instance(int(name), 1, stops) if name.isdigit() else read(name)
        settings = Settings.of({"backend": "cuda", "time_limit": seconds, **chosen})
        problem = instance._problem
        require_comparable(problem, settings)
        ((_, pack),) = make_packs({0: problem}, *settle([problem], settings))
        search, (config,) = (
            open_search(backend, [problem], pack.settings, pack.configs),
            pack.configs,
        )
        set_up = time.perf_counter() - started - backend.start_up_seconds
        host_launch = host_seconds_per_launch(search)
        generations = 1 + int(seconds / config.steps / TYPICAL_STEP_SECONDS)
        samples = sample_stages(gpu, search, generations, teams)
    gap = partial(config.crossing_gap, len(instance.customers))
    timeline: Any = Timeline(samples, set_up, host_launch + DRIVER_SECONDS, seconds, gap)
    pacer = Pacer(None, seconds, 0.0, clock=timeline.clock)
    run_to_the_end(timeline, pacer, Watch())
    searching = pacer.elapsed - set_up
    each = timeline.generation * config.steps * samples.share_of_steps / searching
    breeding = samples.stages["breed"]
    launches = [*samples.founding, *(cost for costs in samples.stages.values() for cost in costs)]
    return {
        "instance": instance.name, "modelled": True, "device": gpu.device.name,
        "seconds": pacer.elapsed, "generations": timeline.generation,
        "population": config.population, "islands": config.islands, "groups": config.groups,
        "steps": config.steps,
        "steps_per_second": round(each * config.population), "steps_per_offspring": round(each),
        "seconds_by_stage": dict(timeline.spent),
        "longest_launch_seconds": max(cost.seconds for cost in launches),
        "active_lanes": mean(cost.active_lanes for cost in breeding),
        "bound_by": breeding[len(breeding) // 2].bound_by,
        "host_seconds_per_launch": host_launch,
        "replay": as_flags(replay_of(config, settings.seed, timeline.generation, pacer)),
    }  # fmt: skip


def describe(found: dict[str, Any]) -> str:
    stages = (
        f"  {name:<24}{seconds:9.4f} s {100 * seconds / found['seconds']:5.1f}%"
        for name, seconds in found["seconds_by_stage"].items()
    )
    return "\n".join([
        "{instance} on {device}. Only the host's own times are measured.",
        "{population:,} offspring in {islands} island(s) of {groups} group(s), "
        "{generations:,} generations of {steps} steps",
        *stages,
        "Modelled steps a second after the set-up: {steps_per_second:,} in all, "
        "{steps_per_offspring:,} for each offspring",
        "Breeding is bound by {bound_by}, with {active_lanes:.1f} of 32 lanes active",
        "Longest modelled launch: {longest_launch_seconds:.4f} s",
        "The host's own work for a launch, measured: {microseconds:.2f} microseconds",
        "Replay on the CPU with: {replay}",
    ]).format(microseconds=1e6 * found["host_seconds_per_launch"], **found)  # fmt: skip


@click.command(help=f"{__doc__}\nINSTANCE is a file, a name, or a number of random customers.")
@click.argument("instance")
@click.option("--seconds", type=float, required=True, help="The run's time limit.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--stops", default=STOPS, help="In a route, of random customers.")
@click.option(
    "--teams",
    default=TEAMS_SAMPLED,
    type=click.IntRange(2),
    help="Run so many teams of each sampled launch. The population runs all.",
)
@click.option("--seed", type=int)
@click.option("--population", type=int, help="To model another shape than the default.")
@click.option("--islands", type=int)
@click.option("--steps", type=int)
@click.option("--crossover")
def main(instance: str, seconds: float, as_json: bool, **chosen: Any) -> None:
    try:
        found = model(instance, seconds, **chosen)
    except (InputError, InfeasibleError) as error:
        raise click.UsageError(str(error)) from None
    print(json.dumps(found) if as_json else describe(found))


if __name__ == "__main__":
    main()
