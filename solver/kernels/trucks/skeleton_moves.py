"""Random changes to a skeleton. They may break rules, which `evaluate_skeleton` then reports."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.rng import RandomNumberGenerator, below, exponential, uniform
from e2e_solve.solver.kernels.problem.data import (
    FULL,
    RICH,
    ProblemData,
    base_count,
    home_of,
    kind_of,
    satellite_count,
    start_of,
)
from e2e_solve.solver.kernels.solution.present_trips import is_present_trip, restore_present_trips
from e2e_solve.solver.kernels.solution.skeleton import (
    Skeleton,
    delete_visit,
    insert_visit,
    is_depot,
    tour_end,
)
from e2e_solve.solver.kernels.solution.tours import truck_distance

# These moves are all drawn equally often.
ADD, DROP, REPLACE, MOVE, SWAP, REVERSE, CLOSE, ADD_TRUCK, DROP_TRUCK, SPLIT, CROSS = range(11)
MOVE_COUNT = CROSS + 1
# With several kinds of trucks, a change of kind is drawn this many times as often as each of those.
CHANGE_KIND_WEIGHT = 2
# Where satellites can be shortcuts, the share of the moves that make a truck pass a random one.
PASS_RATE = 0.05
# The share of replacements that take all of a satellite's visits to the other, and not just one.
ALL_VISITS_RATE = 0.4
# The share of reversals that take in the whole tour, and not just its end.
WHOLE_TOUR_RATE = 0.7
# The share of a dropped truck's visits that other trucks take over.
TAKEN_OVER_RATE = 0.8
# No move adds more visits than this.
MOST_ADDED = 2


@kernel
def change_skeleton(data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator) -> None:
    if skeleton.size + MOST_ADDED > len(skeleton.visits):
        _drop_truck(data, skeleton, rng, random_stop(data, skeleton, rng))
    elif skeleton.size == 0:
        _add_truck(data, skeleton, rng, random_satellite(data, rng))
    elif data.truck_shortcuts and uniform(rng) < PASS_RATE:
        _add_pass(data, skeleton, rng)
    else:
        choices = MOVE_COUNT + (CHANGE_KIND_WEIGHT if len(data.truck_kinds) > 1 else 0)
        make_move(data, skeleton, rng, below(rng, choices))
    tidy(data, skeleton)


@kernel
def make_move(data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, move: int) -> None:
    """At a random stop. Any move from `MOVE_COUNT` on changes a kind."""
    visits = skeleton.visits
    position = random_stop(data, skeleton, rng)
    site = visits[position].site
    if move == ADD:
        _insert_cheaply(data, skeleton, rng, random_satellite(data, rng))
    elif move == DROP:
        delete_visit(skeleton, position)
    elif move == REPLACE:
        _replace(
            skeleton, position, near_satellite(data, rng, site), uniform(rng) < ALL_VISITS_RATE
        )
    elif move == MOVE:
        delete_visit(skeleton, position)
        _insert_cheaply(data, skeleton, rng, site)
    elif move == SWAP:
        other = visits[random_stop(data, skeleton, rng)]
        visits[position].site, other.site = other.site, site
    elif move == REVERSE:
        start, end = tour_start(data, skeleton, position), tour_end(data, skeleton, position)
        reverse_visits(skeleton, start + 1 if uniform(rng) < WHOLE_TOUR_RATE else position, end)
    elif move == CLOSE:
        for other_position in range(skeleton.size - 1, 0, -1):
            if visits[other_position].site == site:
                delete_visit(skeleton, other_position)
    elif move == ADD_TRUCK:
        # The new truck takes this visit over, or goes to any satellite, or comes here as well.
        if uniform(rng) < 0.5:
            delete_visit(skeleton, position)
        elif uniform(rng) < 0.5:
            site = random_satellite(data, rng)
        _add_truck(data, skeleton, rng, site)
    elif move == DROP_TRUCK:
        _drop_truck(data, skeleton, rng, position)
    elif move == SPLIT:  # at a tour's first stop, this changes its depot
        insert_visit(skeleton, position, random_start(data, rng))
    elif move == CROSS:
        _cross(data, skeleton, position, random_stop(data, skeleton, rng))
    else:
        _change_kind(data, skeleton, rng, position)


@kernel
def _replace(skeleton: Skeleton, position: int, site: int, all_visits: bool) -> None:
    old_site = skeleton.visits[position].site
    for other in range(skeleton.size):
        if other == position or (all_visits and skeleton.visits[other].site == old_site):
            skeleton.visits[other].site = site


@kernel
def _add_pass(data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator) -> None:
    position = 1 + below(rng, skeleton.size)
    insert_visit(skeleton, position, random_satellite(data, rng))
    skeleton.visits[position].passes = True


@kernel
def _change_kind(
    data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, position: int
) -> None:
    """Give a tour a new truck, or that of another tour."""
    start = skeleton.visits[tour_start(data, skeleton, position)]
    other = skeleton.visits[tour_start(data, skeleton, random_stop(data, skeleton, rng))]
    if start.site == other.site or uniform(rng) < 0.5:
        start.site = random_start(data, rng)
    else:
        start.site, other.site = other.site, start.site


@kernel
def random_stop(data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator) -> int:
    while True:
        position = below(rng, skeleton.size)
        if not is_depot(data, skeleton.visits[position].site):
            return position


@kernel
def random_start(data: ProblemData, rng: RandomNumberGenerator) -> int:
    kind = below(rng, len(data.truck_kinds)) if RICH else 0
    while True:
        depot = below(rng, data.depot_count)
        if data.truck_allowed[kind, depot]:
            return start_of(depot, kind)


@kernel
def random_satellite(data: ProblemData, rng: RandomNumberGenerator) -> int:
    return data.depot_count + below(rng, satellite_count(data))


@kernel
def near_satellite(data: ProblemData, rng: RandomNumberGenerator, site: int) -> int:
    rank = 1 + int(3 * exponential(rng))  # mostly one of the nearest five
    other = data.access[site, rank % base_count(data)].base
    return random_satellite(data, rng) if is_depot(data, other) else other


@kernel
def tour_start(data: ProblemData, skeleton: Skeleton, position: int) -> int:
    while not is_depot(data, skeleton.visits[position].site):
        position -= 1
    return position


@kernel
def _insert_cheaply(
    data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, site: int
) -> None:
    """At the shortest of a random half of the places, since windows may favour any of them."""
    shortest, best, start = inf, skeleton.size, 0
    for position in range(1, skeleton.size + 1):
        before = skeleton.visits[position - 1].site
        start = before if is_depot(data, before) else start
        after = skeleton.visits[position].site if position < skeleton.size else start
        after = start if is_depot(data, after) else after
        before, after, kind = home_of(before), home_of(after), data.truck_kinds[kind_of(start)]
        added = truck_distance(data, kind, before, site) + truck_distance(data, kind, site, after)
        added -= truck_distance(data, kind, before, after)
        if added < shortest and before != site != after and uniform(rng) < 0.5:
            shortest, best = added, position
    insert_visit(skeleton, best, site)


@kernel
def _add_truck(
    data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, site: int
) -> None:
    insert_visit(skeleton, skeleton.size, random_start(data, rng))
    insert_visit(skeleton, skeleton.size, site)


@kernel
def _drop_truck(
    data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, position: int
) -> None:
    start, end = tour_start(data, skeleton, position), tour_end(data, skeleton, position)
    move_to_end(skeleton, start, end)
    old_size = skeleton.size
    skeleton.size -= end - start
    if skeleton.size == 0:
        return
    # Its visits now lie just past the end of the list. Each insertion makes the list grow over one
    # of them, but only over one that has been read.
    for position in range(skeleton.size + 1, old_size):
        if uniform(rng) < TAKEN_OVER_RATE:
            _insert_cheaply(data, skeleton, rng, skeleton.visits[position].site)


@kernel
def delete_random_tour(data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator) -> None:
    position = random_stop(data, skeleton, rng)
    start, end = tour_start(data, skeleton, position), tour_end(data, skeleton, position)
    move_to_end(skeleton, start, end)
    skeleton.size -= end - start
    restore_present_trips(data, skeleton)


@kernel
def _cross(data: ProblemData, skeleton: Skeleton, first: int, second: int) -> None:
    """Exchange what two tours do after two stops."""
    first, second = min(first, second), max(first, second)
    first_end, second_end = tour_end(data, skeleton, first), tour_end(data, skeleton, second)
    if first_end != second_end:
        # Reversing three parts and then the whole swaps the outer two, and needs no spare room.
        reverse_visits(skeleton, first + 1, first_end)
        reverse_visits(skeleton, first_end, second + 1)
        reverse_visits(skeleton, second + 1, second_end)
        reverse_visits(skeleton, first + 1, second_end)


@kernel
def move_to_end(skeleton: Skeleton, start: int, end: int) -> None:
    reverse_visits(skeleton, start, end)
    reverse_visits(skeleton, end, skeleton.size)
    reverse_visits(skeleton, start, skeleton.size)


@kernel
def reverse_visits(skeleton: Skeleton, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        one, other = skeleton.visits[start + offset], skeleton.visits[end - 1 - offset]
        one.site, other.site = other.site, one.site
        one.passes, other.passes = other.passes, one.passes
        one.follows, other.follows = other.follows, one.follows
        one.not_before, other.not_before = other.not_before, one.not_before


@kernel
def tidy(data: ProblemData, skeleton: Skeleton) -> None:
    """Drop the tours that unload nowhere, and a truck's second unloading at one satellite."""
    visits = skeleton.visits
    size = start = 0  # of the list that is kept, and of its last tour
    has_unloaded = False
    for position in range(skeleton.size):
        visit, is_repeated = visits[position], False
        if is_depot(data, visit.site):
            size = start = size if has_unloaded else start
            has_unloaded, visit.passes = is_present_trip(data, visit), False
        elif visit.passes:
            is_repeated = visits[size - 1].site == visit.site
        else:
            has_unloaded = True
            if visits[size - 1].passes and visits[size - 1].site == visit.site:
                size -= 1
            for earlier in range(start, size):
                is_repeated |= visits[earlier].site == visit.site and not visits[earlier].passes
            if FULL and data.sites[visit.site].limits_storage:  # there may be room again later
                is_repeated = visits[size - 1].site == visit.site and visit.not_before == 0
        if not is_repeated:
            visits[size] = visit
            size += 1
    skeleton.size = size if has_unloaded else start
    if FULL and data.by_trip:
        _tidy_trips(data, skeleton)
        restore_present_trips(data, skeleton)


@kernel
def _tidy_trips(data: ProblemData, skeleton: Skeleton) -> None:
    """Let a tour follow only where its truck has a trip left, and where it must for want of one."""
    for index in range(len(data.truck_kinds)):
        skeleton.trucks_of[index] = 0
    truck, trips_left = 0, 0
    for position in range(skeleton.size):
        start = skeleton.visits[position]
        if not is_depot(data, start.site):
            continue
        kind = data.truck_kinds[kind_of(start.site)]
        is_used_up = skeleton.trucks_of[kind.counted_as] >= kind.count
        start.follows = (start.follows or is_used_up) and trips_left > 0
        if start.follows:
            start.site, trips_left = truck, trips_left - 1
        else:
            truck, trips_left = start.site, kind.max_trips - 1
            skeleton.trucks_of[kind.counted_as] += 1
