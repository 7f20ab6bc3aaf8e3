"""Dividing a solution into groups of neighbouring routes."""

from .model import Model, Routes
from .streams import Stream


def divide(model: Model, routes: Routes, count: int, stream: Stream) -> list[Routes]:
    envoys = [route[stream.below(len(route))] for route in routes]

    def line_up(members: list[int]) -> list[int]:
        pole, *others = (envoys[members[stream.below(len(members))]] for _ in range(4))
        opposite = max(others, key=lambda other: model.cost(other, pole))
        leans = [model.cost(envoys[k], pole) - model.cost(envoys[k], opposite) for k in members]
        return [member for _, member in sorted(zip(leans, members, strict=True))]

    # Each part holds the numbers of some routes, and how many groups they are to become.
    parts = [(list(range(len(routes))), count)]
    for power in reversed(range((count - 1).bit_length())):
        halves = []
        for members, groups in parts:
            if groups <= 2**power:
                halves.append((members, groups))
                continue
            members = line_up(members) if len(members) > 1 else members
            cut = len(members) * 2**power // groups
            halves += [(members[:cut], 2**power), (members[cut:], groups - 2**power)]
        parts = halves
    return [[routes[member] for member in members] for members, _ in parts]


def share_vehicles(model: Model, groups: list[Routes], stream: Stream) -> list[int]:
    """Each group's own, and an even share of the idle ones, dealt from a random group on."""
    each, left_over = divmod(model.vehicles - sum(map(len, groups)), len(groups))
    turn = stream.below(len(groups))
    return [
        len(group) + each + ((index + turn) % len(groups) < left_over)
        for index, group in enumerate(groups)
    ]
