"""Making a solution's number of routes fit the fleet. The search then removes any excess."""

from .chromosome import Chromosome, route_end
from .device import device_function, wide
from .problem import Problem


@device_function
def fit_fleet(problem: Problem, solution: Chromosome) -> None:
    """Join consecutive routes, lightest first; or cut routes if all vehicles must be used."""
    genes = len(solution.tour)
    routes = 0
    for gene in range(genes):
        routes += wide(solution.opens[gene])
    allowed = problem.capacity
    while routes > problem.vehicles:
        start = carried = wide(0)
        while start < genes:
            stop = route_end(solution.opens, start)
            load = 0
            for gene in range(start, stop):
                load += problem.demand[solution.tour[gene]]
            if start > 0 and routes > problem.vehicles and carried + load <= allowed:
                solution.opens[start] = 0
                routes -= 1
                load += carried
            start, carried = stop, load
        allowed += (allowed >> 3) + 1
    if problem.use_all != 0:
        missing, places, credit = problem.vehicles - routes, genes - routes, 0
        for gene in range(genes):
            if solution.opens[gene] == 0:
                credit += missing
                if credit >= places:
                    solution.opens[gene] = 1
                    credit -= places
