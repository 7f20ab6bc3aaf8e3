"""A first solution by Clarke and Wright's savings, over pairs of neighbours."""

from .chromosome import Chromosome
from .device import Array, device_function, wide
from .problem import FORBIDDEN, Problem, distance
from .streams import happens


@device_function
def build_by_savings(
    problem: Problem, pairs: Array, symmetric: bool, skip: int, rng: Array, links: Array,
    amounts: Array, solution: Chromosome,
) -> None:  # fmt: skip
    """Join route ends in the order of `pairs`, passing over each with probability `skip`.

    A customer has two sides. With symmetric costs either may take a link, which turns routes round
    for free; otherwise side 0 leads in and side 1 leads out. Totals are kept at both route ends.
    """
    sides, far_end, load, length = links[0], links[1], amounts[0], amounts[1]
    depot = wide(0)
    for customer in range(1, problem.customers + 1):
        sides[2 * customer] = sides[2 * customer + 1] = 0
        far_end[customer] = customer
        load[customer] = problem.demand[customer]
        round_trip = distance(problem, depot, customer) + distance(problem, customer, depot)
        length[customer] = round_trip + problem.service
    for index in range(len(pairs)):
        tail, head = wide(pairs[index, 0]), wide(pairs[index, 1])
        if tail == 0:
            break
        out = 2 * tail + (0 if symmetric and sides[2 * tail + 1] != 0 else 1)
        into = 2 * head + (1 if symmetric and sides[2 * head] != 0 else 0)
        if sides[out] != 0 or sides[into] != 0 or far_end[tail] == head:
            continue
        joint_load = load[tail] + load[head]
        joint_length = length[tail] + length[head] + distance(problem, tail, head)
        joint_length -= distance(problem, tail, depot) + distance(problem, depot, head)
        too_long = 0 < problem.length_limit < joint_length < FORBIDDEN
        if joint_load > problem.capacity or too_long or happens(rng, skip):
            continue
        sides[out], sides[into] = head, tail
        one, other = far_end[tail], far_end[head]
        far_end[one], far_end[other] = other, one
        load[one] = load[other] = joint_load
        length[one] = length[other] = joint_length

    gene = 0
    for start in range(1, problem.customers + 1):
        is_end = sides[2 * start] == 0 or sides[2 * start + 1] == 0
        if (is_end and start <= far_end[start]) if symmetric else sides[2 * start] == 0:
            last, customer = 0, start
            while customer != 0:
                solution.tour[gene] = customer
                solution.opens[gene] = last == 0
                gene += 1
                onward = wide(sides[2 * customer]) + wide(sides[2 * customer + 1]) - last
                last, customer = customer, onward
