"""Searches that every back end must reproduce from the reference, generation by generation."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
from day_problems import RULES, courier, random_day
from helpers import OWN_CROSSOVER, ROOT, asymmetric, tight
from rich_problems import FEATURES, random_problem
from suites import random_instance
from tight import planted

from gpu_cvrp import Instance, read
from gpu_cvrp.bench.self_test import first_difference
from gpu_cvrp.engine.encoding import fixed_point
from gpu_cvrp.engine.own_crossover import OwnCrossover
from gpu_cvrp.engine.settings import PAPER_CROSSOVERS, ROUTE_CROSSOVERS, SURVIVORS, Settings
from gpu_cvrp.readers.plans.earlier import Sequel, following

STORED_CROSSOVER = ROOT / "tests" / "stored" / "crossover-1.py"
GA = {"algorithm": "ga", "population": 9, "generations": 4, "runs": 2, "mutation_rate": 0.4}
HYBRID = {"population": 5, "islands": 3, "steps": 5, "generations": 5}
RICH = HYBRID | {"population": 4, "steps": 8, "generations": 4}
DAY = RICH | {"population": 3, "steps": 5, "generations": 3}
SMALL, TIGHT, SKEW = random_instance(26, 1, 5), tight(24, 2), asymmetric(24, 3)
GROUPED = random_instance(125, 4, 5)
_places = np.random.default_rng(0).uniform(40, 60, (27, 3))
GLOBE = Instance(SMALL.demands, 50, coordinates=_places[:, :2], metric="great-circle")


def planned_again():
    """A day at 10:30, whose plan has a locked stop."""
    plan = ROOT / "tests" / "stored" / "courier-3.json"
    problem, _ = following(courier()._problem, plan, Sequel("10:30", plan))
    return Instance._of(problem)


CASES = {
    **{f"ga {name}": ([SKEW, TIGHT], GA | {"crossover": name}) for name in PAPER_CROSSOVERS},
    **{f"ga {name}": ([TIGHT], GA | {"survivor": name, "crossover": "ox"}) for name in SURVIVORS},
    "ga tournament": ([TIGHT], GA | {"selection": "tournament", "crossover_rate": 0.6}),
    "ga split": (
        [asymmetric(12, 5), asymmetric(12, 6, vehicles=4), tight(12, 1)],
        GA | {"placement": "split"},
    ),
    "ga several blocks": (
        [asymmetric(5, 1)],
        GA | {"population": 270, "runs": 1, "generations": 2},
    ),
    "ga stall": ([asymmetric(4, 1)], GA | {"stall": 2, "generations": 6}),
    "ga one customer": ([asymmetric(1, 1)], GA),
    **{
        f"hybrid {name}": ([SMALL], HYBRID | {"crossover": name})
        for name in PAPER_CROSSOVERS + ROUTE_CROSSOVERS
    },
    "hybrid batch": ([SKEW, TIGHT, asymmetric(1, 1)], HYBRID | {"runs": 2, "crossover": "srex"}),
    "hybrid groups": ([GROUPED], HYBRID | {"population": 13, "islands": 2, "generations": 3}),
    "hybrid long routes": (
        [random_instance(330, 5, 110)],
        HYBRID | {"population": 12, "islands": 2, "steps": 12, "generations": 2},
    ),
    "hybrid long routes one way": (
        [replace(asymmetric(70, 5), capacity=200, length_limit=900, service_time=3)],
        HYBRID | {"population": 2, "islands": 2, "generations": 3},
    ),
    "hybrid short routes": (
        [random_instance(400, 6, 1.4)],
        HYBRID | {"population": 10, "islands": 2, "generations": 2, "crossover": "srex"},
    ),
    "hybrid tour in pieces": (
        [random_instance(1030, 8, 3)],
        {"population": 2, "islands": 2, "steps": 1, "generations": 3, "crossover": "ox"},
    ),
    "hybrid many copies": (
        [asymmetric(9, 7)],
        HYBRID | {"population": 70, "islands": 2, "steps": 1},
    ),
    "hybrid immigrants": (
        [SMALL],
        HYBRID | {"immigration_rate": 0.6, "mutation_rate": 0.7, "generations": 9},
    ),
    "hybrid prelude": ([SMALL], HYBRID | {"generations": 20, "steps": 4, "population": 3}),
    "hybrid no selection": ([SMALL], HYBRID | {"selection": "none", "crossover_rate": 0.7}),
    "hybrid all vehicles": ([replace(SMALL, vehicles=11, use_all_vehicles=True)], HYBRID),
    "hybrid length limit": (
        [replace(SMALL, length_limit=750, service_time=20, vehicles=6)],
        HYBRID,
    ),
    "hybrid stall": ([asymmetric(5, 1)], HYBRID | {"stall": 2, "generations": 8}),
    "hybrid target": ([SMALL], HYBRID | {"target": 10**6}),
    "hybrid plane on demand": ([SMALL, replace(SMALL, open_routes=True)], HYBRID),
    "hybrid sphere on demand": ([GLOBE], HYBRID),
    "ga space on demand": (
        [
            Instance(SMALL.demands, 50, coordinates=_places, metric=m)
            for m in ("euclidean", "manhattan", "maximum")
        ],
        GA | {"generations": 1},
    ),
    "rich everything": ([random_problem(1, 24, FEATURES, (3, 6)).instance], RICH),
    "rich batch": (
        [
            random_problem(seed, size, vehicles=(4, 8)).instance
            for seed, size in enumerate((1, 9, 22))
        ],
        RICH | {"crossover": "srex", "generations": 3},
    ),
    "rich groups": (
        [random_problem(2, 90, ["windows", "depots", "costs", "skills"], (15, 25)).instance],
        RICH | {"population": 9, "islands": 2, "generations": 2},
    ),
    "rich speeds": ([random_problem(5, 30, ["windows", "costs", "speeds"], (5, 9)).instance], RICH),
    "rich squeeze": (
        [planted("two loads", 4, 1, 6), planted("windows", 4, 2, 6)],
        RICH | {"generations": 6},
    ),
    "rich reloads": ([random_problem(4, 30, ["reloads", "depots", "releases"]).instance], RICH),
    "rich immigrants on demand": ([read("grocer")], RICH | {"immigration_rate": 0.5}),
    "day everything": ([random_day(1, 16, (*FEATURES, *RULES), (3, 6)).instance], DAY),
    "day batch": (
        [
            random_day(seed, size, ["shipments", "windows", "breaks", "costs"], (4, 8)).instance
            for seed, size in enumerate((2, 9, 24))
        ],
        DAY | {"crossover": "srex"},
    ),
    "day groups": (
        [random_day(2, 90, ["shipments", "windows", "fewest"], (25, 35)).instance],
        DAY | {"population": 4, "islands": 2, "generations": 9, "steps": 3},
    ),
    "day planned again": ([planned_again()], DAY),
    "ga own crossover": ([SKEW], GA | {"crossover": OwnCrossover.read(str(STORED_CROSSOVER))}),
    "hybrid own crossover": (
        [SMALL],
        HYBRID | {"crossover": OwnCrossover.read(str(OWN_CROSSOVER))},
    ),
}


def difference(backend, name):
    instances, options = CASES[name]
    with patch.object(
        fixed_point, "DENSE_NODES", 0 if "on demand" in name else fixed_point.DENSE_NODES
    ):
        return first_difference(backend, [one._problem for one in instances], Settings(**options))
