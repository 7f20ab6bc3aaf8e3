"""The instances that the benchmarks report on, and how their tables are printed."""

from collections.abc import Iterable, Sequence

from gpu_cvrp import Instance
from gpu_cvrp.model.problems.classic import random_problem
from gpu_cvrp.study.design import PAPER_INSTANCES

SUITES: dict[str, Sequence[str]] = {
    "headline": (
        "X-n101-k25", "X-n153-k22", "X-n204-k19", "X-n256-k16", "X-n308-k13", "X-n376-k94",
        "X-n480-k70", "X-n613-k62", "X-n783-k48", "X-n1001-k43",
    ),
    "tuning": (
        "X-n167-k10", "X-n190-k8", "X-n242-k48", "X-n270-k35", "X-n294-k50", "X-n322-k28",
        "X-n351-k40", "X-n401-k29", "X-n449-k29", "X-n573-k30",
    ),
    "others": (
        "X-n219-k73", "X-n513-k21", "X-n655-k131", "X-n733-k159", "X-n837-k142", "X-n936-k151",
    ),
    "xl": (
        "XL-n1328-k19", "XL-n1701-k562", "XL-n1981-k13", "XL-n2028-k617", "XL-n2634-k17",
        "XL-n2867-k120", "XL-n3147-k232", "XL-n4535-k1134", "XL-n5288-k1246", "XL-n6034-k61",
    ),
    "paper": PAPER_INSTANCES,
    "roads": ("Loggi-n401-k23", "ORTEC-n405-k18", "Loggi-n901-k42"),
    "real": ("CMT1", "CMT6", "CMT13", "Golden_1", "Golden_5", "Golden_9", "Golden_13", "Golden_17"),
    "large": ("Leuven1", "Antwerp1", "Ghent2", "Flanders2"),
}  # fmt: skip
RICH_SETS = {
    "VRPTW": "C1_10_4 C2_10_6 R1_10_1 R2_10_5 RC1_10_3 RC2_10_1",
    "PCVRPTW": "C2_10_2 R1_10_3 RC1_10_7",
    "MDVRPTW": "PR11A PR12B PR17B PR21A",
    "SDVRPTW": "PR04 PR08 PR11A PR17B",
    "HFVRP": "X115-HVRP X153-FSMFD X200-HD X251-FSMD X308-FSMF X429-HVRP",
    "MTVRPTWR": "C2_2_03R0.25 R201R0.5 R2_2_06R0.5 RC205R0.75",
}
SUITES |= {kind: [f"{kind}/{name}" for name in names.split()] for kind, names in RICH_SETS.items()}
SUITES["rich"] = [name for kind in RICH_SETS for name in SUITES[kind]]
SUITES["unseen"] = (
    "VRPTW/C1_10_9", "VRPTW/R1_10_8", "VRPTW/R2_10_3", "VRPTW/RC2_10_8", "PCVRPTW/R2_10_4",
    "PCVRPTW/RC2_10_7", "MDVRPTW/PR19B", "SDVRPTW/PR06", "SDVRPTW/PR13B", "SDVRPTW/PR18A",
)  # fmt: skip
"""These rich instances are for reporting. Nothing may be tuned on them."""


SUITES["shipments"] = (
    "lc103", "lr104", "lrc202", "lc1_2_3", "lr2_2_4", "lr1_4_3", "lrc1_4_3", "lc2_6_3", "lrc2_6_3",
    "lr1_10_3", "bar-n100-1", "nyc-n200-2", "ber-n400-3", "poa-n600-1",
)  # fmt: skip


def expand(names: Iterable[str]) -> list[str]:
    return [member for name in names for member in SUITES.get(name, [name])]


def print_row(*cells: object) -> None:
    """Print one row of a Markdown table."""
    texts = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)


def print_header(*titles: str) -> None:
    print_row(*titles)
    print_row("---", *["---:"] * (len(titles) - 1))


def random_instance(customers: int, seed: int, stops_per_route: float = 8) -> Instance:
    """Uniform whole-number points around a central depot, with demands from 1 to 20."""
    return Instance._of(random_problem(customers, seed, stops_per_route))
