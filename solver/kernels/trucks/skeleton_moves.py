"""Random changes to a skeleton. They may break rules, which `settle` then reports."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.rng import RandomNumberGenerator, below, exponential, uniform
from e2e_solve.solver.kernels.problem.data import RICH, ProblemData, home_of, kind_of, start_of
from e2e_solve.solver.kernels.solution.skeleton import (
    Skeleton,
    delete_visit,
    insert_visit,
    is_depot,
    tour_end,
)
from e2e_solve.solver.kernels.solution.tours import truck_distance

ADD, DROP, REPLACE, MOVE, SWAP, REVERSE, CLOSE, ADD_TRUCK, DROP_TRUCK, SPLIT, CROSS = range(11)
MOVE_KINDS = 11  # with several kinds of trucks, any higher number changes a kind
PASS_RATE = 0.2
MOST_ADDED = 2  # visits, by one move


@kernel
def change_skeleton(data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator) -> None:
    if skeleton.size + MOST_ADDED > len(skeleton.visits):
        _drop_truck(data, skeleton, rng, _random_stop(data, skeleton, rng))
    elif skeleton.size == 0:
        _add_truck(data, skeleton, rng, _random_satellite(data, rng))
    elif data.truck_shortcuts and uniform(rng) < PASS_RATE:
        _add_pass(data, skeleton, rng)
    else:
        _apply(data, skeleton, rng, below(rng, MOVE_KINDS + 2 * (len(data.truck_kinds) > 1)))
    tidy(data, skeleton)


@kernel
def _apply(data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, move: int) -> None:
    visits = skeleton.visits
    position = _random_stop(data, skeleton, rng)
    site = visits[position].site
    if move == ADD:
        _insert_cheaply(data, skeleton, rng, _random_satellite(data, rng))
    elif move == DROP:
        delete_visit(skeleton, position)
    elif move == REPLACE:
        visits[position].site = _near_satellite(data, rng, site)
    elif move == MOVE:
        delete_visit(skeleton, position)
        _insert_cheaply(data, skeleton, rng, site)
    elif move == SWAP:
        other = visits[_random_stop(data, skeleton, rng)]
        visits[position].site, other.site = other.site, site
    elif move == REVERSE:
        start, end = _tour_start(data, skeleton, position), tour_end(data, skeleton, position)
        first = start + 1 if uniform(rng) < 0.7 else position
        _reverse(skeleton, first, end)
    elif move == CLOSE:
        for other_position in range(skeleton.size - 1, 0, -1):
            if visits[other_position].site == site:
                delete_visit(skeleton, other_position)
    elif move == ADD_TRUCK:
        if uniform(rng) < 0.5:
            delete_visit(skeleton, position)
        elif uniform(rng) < 0.5:
            site = _random_satellite(data, rng)
        _add_truck(data, skeleton, rng, site)
    elif move == DROP_TRUCK:
        _drop_truck(data, skeleton, rng, position)
    elif move == SPLIT:  # at a tour's first stop, this changes its depot
        insert_visit(skeleton, position, _random_start(data, rng))
    elif move == CROSS:
        _cross(data, skeleton, position, _random_stop(data, skeleton, rng))
    else:
        _change_kind(data, skeleton, rng, position)


@kernel
def _add_pass(data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator) -> None:
    position = 1 + below(rng, skeleton.size)
    insert_visit(skeleton, position, _random_satellite(data, rng))
    skeleton.visits[position].passes = True


@kernel
def _change_kind(
    data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, position: int
) -> None:
    """Give a tour a new truck, or that of another tour."""
    start = skeleton.visits[_tour_start(data, skeleton, position)]
    other = skeleton.visits[_tour_start(data, skeleton, _random_stop(data, skeleton, rng))]
    if start.site == other.site or uniform(rng) < 0.5:
        start.site = _random_start(data, rng)
    else:
        start.site, other.site = other.site, start.site


@kernel
def _random_stop(data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator) -> int:
    while True:
        position = below(rng, skeleton.size)
        if not is_depot(data, skeleton.visits[position].site):
            return position


@kernel
def _random_start(data: ProblemData, rng: RandomNumberGenerator) -> int:
    kind = below(rng, len(data.truck_kinds)) if RICH else 0
    while True:
        depot = below(rng, data.depot_count)
        if data.truck_allowed[kind, depot]:
            return start_of(depot, kind)


@kernel
def _random_satellite(data: ProblemData, rng: RandomNumberGenerator) -> int:
    return data.first_base + below(rng, data.first_station - data.first_base)


@kernel
def _near_satellite(data: ProblemData, rng: RandomNumberGenerator, site: int) -> int:
    rank = 1 + int(3 * exponential(rng))
    return data.access[site, rank % data.access.shape[1]].base


@kernel
def _tour_start(data: ProblemData, skeleton: Skeleton, position: int) -> int:
    while not is_depot(data, skeleton.visits[position].site):
        position -= 1
    return position


@kernel
def _insert_cheaply(
    data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, site: int
) -> None:
    """At the shortest of a random half of the places, since windows may favour any of them."""
    shortest, best, depot = inf, skeleton.size, 0
    for position in range(1, skeleton.size + 1):
        before = skeleton.visits[position - 1].site
        depot = before if is_depot(data, before) else depot
        after = skeleton.visits[position].site if position < skeleton.size else depot
        after = depot if is_depot(data, after) else after
        before, after, kind = home_of(before), home_of(after), data.truck_kinds[kind_of(depot)]
        added = truck_distance(data, kind, before, site) + truck_distance(data, kind, site, after)
        added -= truck_distance(data, kind, before, after)
        if added < shortest and before != site != after and uniform(rng) < 0.5:
            shortest, best = added, position
    insert_visit(skeleton, best, site)


@kernel
def _add_truck(
    data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, site: int
) -> None:
    insert_visit(skeleton, skeleton.size, _random_start(data, rng))
    insert_visit(skeleton, skeleton.size, site)


@kernel
def _drop_truck(
    data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, position: int
) -> None:
    """Other trucks take over most of its stops."""
    start, end = _tour_start(data, skeleton, position), tour_end(data, skeleton, position)
    _move_to_end(skeleton, start, end)
    parked = skeleton.size
    skeleton.size -= end - start
    # The stops lie just past the end of the list, and each insertion overwrites only one read.
    for position in range(skeleton.size + 1, parked if skeleton.size else 0):
        if uniform(rng) < 0.8:
            _insert_cheaply(data, skeleton, rng, skeleton.visits[position].site)


@kernel
def _cross(data: ProblemData, skeleton: Skeleton, first: int, second: int) -> None:
    """Exchange what two tours do after two stops."""
    first, second = min(first, second) + 1, max(first, second) + 1
    first_end, second_end = (
        tour_end(data, skeleton, first - 1),
        tour_end(data, skeleton, second - 1),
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
        one.passes, other.passes = other.passes, one.passes


@kernel
def tidy(data: ProblemData, skeleton: Skeleton) -> None:
    """Drop the tours that unload nowhere, and a truck's second unloading at one satellite."""
    visits = skeleton.visits
    size = start = 0
    is_needed = False
    for position in range(skeleton.size):
        visit, repeated = visits[position], False
        if is_depot(data, visit.site):
            size = start = size if is_needed else start
            is_needed = visit.passes = False
        elif visit.passes:
            repeated = visits[size - 1].site == visit.site
        else:
            is_needed = True
            size -= int(visits[size - 1].passes and visits[size - 1].site == visit.site)
            for earlier in range(start, size):
                repeated |= visits[earlier].site == visit.site and not visits[earlier].passes
        if not repeated:
            visits[size] = visit
            size += 1
    skeleton.size = size if is_needed else start
