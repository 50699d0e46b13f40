"""Random changes to a skeleton under supply by trip: further waves, other times, longer days.

They start from a skeleton that has just been judged by the trips of a plan.
"""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.rng import RandomNumberGenerator, below, exponential, uniform
from e2e_solve.solver.kernels.evaluation.docks import base_of
from e2e_solve.solver.kernels.problem.data import NONE, ProblemData, kind_of
from e2e_solve.solver.kernels.solution.skeleton import (
    Skeleton,
    delete_visit,
    insert_visit,
    is_depot,
    tour_end,
    truck_end,
)
from e2e_solve.solver.kernels.solution.tours import leg_time
from e2e_solve.solver.kernels.trucks.skeleton_moves import (
    MOST_ADDED,
    change_skeleton,
    near_satellite,
    random_start,
    random_stop,
    reverse_visits,
    tidy,
    tour_start,
)
from e2e_solve.solver.kernels.trucks.trips import Trips

ADD_WAVE, RETIME, HURRY, MOVE_TOUR, JOIN_TOURS = range(5)
# How often each is drawn. Where some trip is short of goods, more waves are added.
WEIGHTS = {ADD_WAVE: 2, RETIME: 4, HURRY: 1, MOVE_TOUR: 2, JOIN_TOURS: 2}
_DRAWS = tuple(move for move, weight in WEIGHTS.items() for _ in range(weight))
NEEDED_WAVE_RATE = 0.4
# The share of these moves that go with one of the others, which may pay only together.
FURTHER_MOVE_RATE = 0.25
# The shares of the new waves that get a truck of their own, and a trip of their own.
NEW_TRUCK_RATE = 0.2
NEW_TRIP_RATE = 0.4
# The share of the new waves that come as soon as they can, and not just in time.
SOONEST_RATE = 0.3
# The share of the waves for a trip that come to another hub near it.
OTHER_HUB_RATE = 0.15


@kernel
def change_waves(
    data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, trips: Trips
) -> None:
    move, needy = _DRAWS[below(rng, len(_DRAWS))], _needy_trip(trips, rng)
    if skeleton.size == 0 or (needy != NONE and uniform(rng) < NEEDED_WAVE_RATE):
        move = ADD_WAVE
    if move == ADD_WAVE and trips.count and skeleton.size + MOST_ADDED <= len(skeleton.visits):
        _add_wave(data, skeleton, rng, trips, below(rng, trips.count) if needy == NONE else needy)
    elif skeleton.size == 0:
        return
    elif move == HURRY:
        position = random_stop(data, skeleton, rng)
        for later in range(position, truck_end(data, skeleton, position)):
            skeleton.visits[later].not_before = 0.0
    elif move == JOIN_TOURS:
        start = tour_start(data, skeleton, random_stop(data, skeleton, rng))
        if start > 0:
            delete_visit(skeleton, start)
    elif move == MOVE_TOUR:
        _move_tour(data, skeleton, rng)
    else:
        _retime(data, skeleton, rng, trips)
    tidy(data, skeleton)
    if uniform(rng) < FURTHER_MOVE_RATE:
        change_skeleton(data, skeleton, rng)


@kernel
def _needy_trip(trips: Trips, rng: RandomNumberGenerator) -> int:
    """A random one, the more likely the worse the skeleton suits it. NONE if it suits all."""
    chosen, total = NONE, 0.0
    for number in range(trips.count):
        total += trips.listed[number].cost
        if trips.listed[number].cost > uniform(rng) * total:
            chosen = number
    return chosen


@kernel
def _wished_time(trips: Trips, rng: RandomNumberGenerator, number: int) -> float:
    """For a wave that supplies this trip: mostly just when it is planned to leave."""
    trip, draw = trips.listed[number], below(rng, 5)
    if draw == 0:
        return trip.earliest + max(0.0, 2 * uniform(rng) - 1) * (trip.leaves - trip.earliest)
    if draw == 1 and trip.latest < inf:
        return trip.leaves + uniform(rng) ** 2 * (trip.latest - trip.leaves)
    # The waves of its earlier trips may have put it off.
    return trip.leaves if draw == 2 else trip.ready


@kernel
def _last_available(trips: Trips, number: int) -> float:
    available = 0.0
    for lot in range(trips.listed[number].first_lot, trips.listed[number].end_lot):
        available = max(available, trips.lots[lot].loaded_from)
    return available


@kernel
def _add_wave(
    data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, trips: Trips, number: int
) -> None:
    """For this trip, on a random truck that is about then."""
    hub, time = trips.listed[number].base, _wished_time(trips, rng, number)
    if is_depot(data, hub) or uniform(rng) < OTHER_HUB_RATE:
        hub = near_satellite(data, rng, hub)
    draw, available = uniform(rng), _last_available(trips, number)
    if skeleton.size == 0 or draw < NEW_TRUCK_RATE:
        position = skeleton.size + 1
        insert_visit(skeleton, position - 1, random_start(data, rng))
    else:
        position = _position_at(data, skeleton, random_stop(data, skeleton, rng), hub, time)
        if draw < NEW_TRUCK_RATE + NEW_TRIP_RATE:
            position = _insert_trip(data, skeleton, rng, position) + 1
    insert_visit(skeleton, position, hub)
    start = skeleton.visits[tour_start(data, skeleton, position)]
    start.not_before = max(start.not_before, available)
    if uniform(rng) >= SOONEST_RATE:
        skeleton.visits[position].not_before = time


@kernel
def _position_at(data: ProblemData, skeleton: Skeleton, stop: int, hub: int, time: float) -> int:
    """The last place on the day of this stop's truck from which it gets to the hub in time."""
    start = tour_start(data, skeleton, stop)
    while skeleton.visits[start].follows:
        start = tour_start(data, skeleton, start - 1)
    kind, position = data.truck_kinds[kind_of(skeleton.visits[start].site)], start + 1
    for before in range(start + 1, truck_end(data, skeleton, start)):
        visit = skeleton.visits[before]
        if (
            not is_depot(data, visit.site)
            and visit.time + leg_time(data, kind, visit.site, hub) <= time
        ):
            position = before + 1
    return position


@kernel
def _insert_trip(
    data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, position: int
) -> int:
    """Let a truck reload here. Returns where the tour begins that then gets the new wave."""
    start = tour_start(data, skeleton, position - 1)
    truck = skeleton.visits[start].site
    if position == start + 1:  # the new tour comes first, and the old one follows it
        insert_visit(skeleton, position, truck)
        skeleton.visits[position].follows = True
        return start
    if uniform(rng) < 0.5:
        position = tour_end(data, skeleton, start)
    insert_visit(skeleton, position, truck)
    skeleton.visits[position].follows = True
    return position


@kernel
def _retime(
    data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator, trips: Trips
) -> None:
    position = random_stop(data, skeleton, rng)
    visit, start = skeleton.visits[position], skeleton.visits[tour_start(data, skeleton, position)]
    number, draw = _trip_at(trips, rng, visit.site, visit.time), below(rng, 6)
    if number == NONE or draw == 0:
        kind = data.truck_kinds[kind_of(start.site)]
        scale = max(visit.time - start.time, leg_time(data, kind, visit.site, 0)) * exponential(rng)
        visit.not_before = max(0.0, visit.time + scale * (2 * uniform(rng) - 1))
    elif draw == 1:
        visit.not_before = start.not_before = 0.0
    elif draw == 2:
        start.not_before = _last_available(trips, number)
    else:
        visit.not_before = _wished_time(trips, rng, number)


@kernel
def _trip_at(trips: Trips, rng: RandomNumberGenerator, hub: int, time: float) -> int:
    """A random one of a hub's, most likely one that leaves near this time. NONE if it has none."""
    chosen, nearest = NONE, inf
    for number in range(trips.count):
        trip = trips.listed[number]
        if trip.base == hub or base_of(trip.dock) == hub:
            apart = abs(trip.leaves - time) * exponential(rng)
            # One that leaves at this very time would change nothing.
            if chosen == NONE or 0 < apart < nearest or nearest == 0:
                chosen, nearest = number, apart
    return chosen


@kernel
def _move_tour(data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator) -> None:
    """To any place in the day of any truck, or to a truck of its own."""
    visits = skeleton.visits
    start = tour_start(data, skeleton, random_stop(data, skeleton, rng))
    end, other = (
        tour_end(data, skeleton, start),
        tour_start(data, skeleton, random_stop(data, skeleton, rng)),
    )
    if end < skeleton.size and not visits[start].follows:
        visits[end].follows = False
    if other == start:
        visits[start].follows, target = False, skeleton.size
    elif uniform(rng) < 0.5:
        visits[start].follows, target = True, tour_end(data, skeleton, other)
    else:
        visits[start].site, visits[start].follows = visits[other].site, visits[other].follows
        visits[other].follows, target = True, other
    # Reversing two parts and then the whole swaps them.
    first, middle, last = (start, end, target) if target >= end else (target, start, end)
    reverse_visits(skeleton, first, middle)
    reverse_visits(skeleton, middle, last)
    reverse_visits(skeleton, first, last)
