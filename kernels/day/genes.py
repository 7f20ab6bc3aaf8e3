"""A day's genes. A shipment that is not served is one route, so that regrouping never parts it."""

from ..common.chromosome import Chromosome
from ..common.device import wide
from ..rich import renewal, workspace
from ..rich.data import NO_VEHICLE, ProblemData
from ..rich.genes import UNSERVED_MARKS, unpack
from ..rich.renewal import value_of_route
from ..rich.variants import instead_of
from .data import DELIVERY, PICKUP, change_cost


@instead_of(workspace.write_unserved)
def write_unserved(data: ProblemData, child: Chromosome, gene: int, node: int) -> int:
    """A pickup writes its delivery too."""
    task = data.day.tasks[node]
    if task.role == DELIVERY:
        return gene
    child.tour[gene], child.marks[gene] = node, UNSERVED_MARKS
    if task.role == PICKUP:
        child.tour[gene + 1], child.marks[gene + 1] = task.partner, 0
    return gene + 1 + wide(task.role == PICKUP)


@instead_of(renewal.first_gene_of)
def first_gene_of(data: ProblemData, node: int) -> int:
    return data.day.tasks[node].first_gene


@instead_of(renewal.evaluate)
def evaluate(data: ProblemData, route: Chromosome) -> tuple[int, int]:
    """A crossover compares routes without their breaks, setups and choices of windows."""
    cost, excess = value_of_route(data, route)
    vehicle_type = unpack(route.marks[0]).vehicle_type
    if vehicle_type == NO_VEHICLE:
        return cost, excess
    for gene in range(len(route.tour)):
        cost += change_cost(data, vehicle_type, wide(route.tour[gene]))
    return cost, data.day.contents.fewest_vehicles
