"""A user's file that leans on all that release 0.1 promised to a crossover. It must not change."""

from gpu_cvrp.operators import distance, random_below


def price(problem, last, customer, load):
    fits = load + problem.demand[customer] <= problem.capacity
    return distance(problem, last, customer) if fits else distance(problem, 0, customer)


def crossover(first, second, child, scratch, problem, rng):
    used = scratch[5 * (len(child) + 1) :]
    one = other = last = load = 0
    for gene in range(len(child)):
        while used[first[one]]:
            one += 1
        while used[second[other]]:
            other += 1
        mine, theirs = first[one], second[other]
        cheaper = price(problem, last, mine, load) <= price(problem, last, theirs, load)
        last = mine if cheaper != (random_below(rng, 8) == 0) else theirs
        load = (load + problem.demand[last]) % problem.capacity
        child[gene] += last
        used[last] = 1
