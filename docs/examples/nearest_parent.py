from gpu_cvrp.operators import distance, random_below


def nearest_parent(first, second, child, scratch, problem, rng):
    """Take whichever parent's earliest unused customer is nearer, and one time in ten the other."""
    used = scratch  # zeros, with room for every customer's number
    one = other = last = 0
    for gene in range(len(child)):
        while used[first[one]]:
            one += 1
        while used[second[other]]:
            other += 1
        nearer = distance(problem, last, first[one]) <= distance(problem, last, second[other])
        last = first[one] if nearer != (random_below(rng, 10) == 0) else second[other]
        child[gene] = last
        used[last] = 1
