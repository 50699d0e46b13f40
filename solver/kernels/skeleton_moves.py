"""Random changes to a skeleton. They may break rules, which `settle` then reports."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.chance import Chance, below, exponential, uniform
from e2e_solve.solver.kernels.network import Network
from e2e_solve.solver.kernels.skeleton import (
    Skeleton,
    delete_visit,
    insert_visit,
    is_depot,
    tour_end,
)

ADD, DROP, REPLACE, MOVE, SWAP, REVERSE, CLOSE, ADD_TRUCK, DROP_TRUCK, SPLIT, CROSS = range(11)
MOVE_KINDS = 11
MOST_ADDED = 2  # visits, by one move


@kernel
def change_skeleton(network: Network, skeleton: Skeleton, chance: Chance) -> None:
    if skeleton.size + MOST_ADDED > len(skeleton.visits):
        _drop_truck(network, skeleton, chance, _random_stop(network, skeleton, chance))
    elif skeleton.size == 0:
        _add_truck(network, skeleton, chance, _random_satellite(network, chance))
    else:
        _apply(network, skeleton, chance, below(chance, MOVE_KINDS))
    _tidy(network, skeleton)


@kernel
def _apply(network: Network, skeleton: Skeleton, chance: Chance, move: int) -> None:
    visits = skeleton.visits
    position = _random_stop(network, skeleton, chance)
    site = visits[position].site
    if move == ADD:
        _insert_cheaply(network, skeleton, chance, _random_satellite(network, chance))
    elif move == DROP:
        delete_visit(skeleton, position)
    elif move == REPLACE:
        visits[position].site = _near_satellite(network, chance, site)
    elif move == MOVE:
        delete_visit(skeleton, position)
        _insert_cheaply(network, skeleton, chance, site)
    elif move == SWAP:
        other = visits[_random_stop(network, skeleton, chance)]
        visits[position].site, other.site = other.site, site
    elif move == REVERSE:
        start, end = _tour_start(network, skeleton, position), tour_end(network, skeleton, position)
        first = start + 1 if uniform(chance) < 0.7 else position
        _reverse(skeleton, first, end)
    elif move == CLOSE:
        for other_position in range(skeleton.size - 1, 0, -1):
            if visits[other_position].site == site:
                delete_visit(skeleton, other_position)
    elif move == ADD_TRUCK:
        if uniform(chance) < 0.5:
            delete_visit(skeleton, position)
        elif uniform(chance) < 0.5:
            site = _random_satellite(network, chance)
        _add_truck(network, skeleton, chance, site)
    elif move == DROP_TRUCK:
        _drop_truck(network, skeleton, chance, position)
    elif move == SPLIT:  # at a tour's first stop, this changes its depot
        insert_visit(skeleton, position, below(chance, network.depot_count))
    else:
        _cross(network, skeleton, position, _random_stop(network, skeleton, chance))


@kernel
def _random_stop(network: Network, skeleton: Skeleton, chance: Chance) -> int:
    while True:
        position = below(chance, skeleton.size)
        if not is_depot(network, skeleton.visits[position].site):
            return position


@kernel
def _random_satellite(network: Network, chance: Chance) -> int:
    return network.first_base + below(chance, network.first_station - network.first_base)


@kernel
def _near_satellite(network: Network, chance: Chance, site: int) -> int:
    rank = 1 + int(3 * exponential(chance))
    return network.access[site, rank % network.access.shape[1]].base


@kernel
def _tour_start(network: Network, skeleton: Skeleton, position: int) -> int:
    while not is_depot(network, skeleton.visits[position].site):
        position -= 1
    return position


@kernel
def _insert_cheaply(network: Network, skeleton: Skeleton, chance: Chance, site: int) -> None:
    """At the shortest of a random half of the places, since windows may favour any of them."""
    shortest, best, depot = inf, skeleton.size, 0
    for position in range(1, skeleton.size + 1):
        before = skeleton.visits[position - 1].site
        depot = before if is_depot(network, before) else depot
        after = skeleton.visits[position].site if position < skeleton.size else depot
        after = depot if is_depot(network, after) else after
        distance = network.distance
        added = distance[before, site] + distance[site, after] - distance[before, after]
        if added < shortest and before != site != after and uniform(chance) < 0.5:
            shortest, best = added, position
    insert_visit(skeleton, best, site)


@kernel
def _add_truck(network: Network, skeleton: Skeleton, chance: Chance, site: int) -> None:
    insert_visit(skeleton, skeleton.size, below(chance, network.depot_count))
    insert_visit(skeleton, skeleton.size, site)


@kernel
def _drop_truck(network: Network, skeleton: Skeleton, chance: Chance, position: int) -> None:
    """Other trucks take over most of its stops."""
    start, end = _tour_start(network, skeleton, position), tour_end(network, skeleton, position)
    _move_to_end(skeleton, start, end)
    parked = skeleton.size
    skeleton.size -= end - start
    # The stops lie just past the end of the list, and each insertion overwrites only one read.
    for position in range(skeleton.size + 1, parked if skeleton.size else 0):
        if uniform(chance) < 0.8:
            _insert_cheaply(network, skeleton, chance, skeleton.visits[position].site)


@kernel
def _cross(network: Network, skeleton: Skeleton, first: int, second: int) -> None:
    """Exchange what two tours do after two stops."""
    first, second = min(first, second) + 1, max(first, second) + 1
    first_end, second_end = (
        tour_end(network, skeleton, first - 1),
        tour_end(network, skeleton, second - 1),
    )
    if first_end != second_end:
        _reverse(skeleton, first, first_end)
        _reverse(skeleton, first_end, second)
        _reverse(skeleton, second, second_end)
        _reverse(skeleton, first, second_end)


@kernel
def _move_to_end(skeleton: Skeleton, start: int, end: int) -> None:
    _reverse(skeleton, start, end)
    _reverse(skeleton, end, skeleton.size)
    _reverse(skeleton, start, skeleton.size)


@kernel
def _reverse(skeleton: Skeleton, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        one, other = skeleton.visits[start + offset], skeleton.visits[end - 1 - offset]
        one.site, other.site = other.site, one.site


@kernel
def _tidy(network: Network, skeleton: Skeleton) -> None:
    """Drop empty tours, and second visits of one truck to one satellite."""
    visits = skeleton.visits
    size = start = 0
    for position in range(skeleton.size):
        site, repeated = visits[position].site, False
        if is_depot(network, site):
            size = start = start if size == start + 1 else size
        else:
            for earlier in range(start, size):
                repeated |= visits[earlier].site == site
        if not repeated:
            visits[size].site = site
            size += 1
    skeleton.size = start if size == start + 1 else size
