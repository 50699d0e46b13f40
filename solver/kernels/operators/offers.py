"""The places that a scan has found for a customer, and choosing the cheapest of them."""

from math import inf
from typing import NamedTuple

from e2e_solve.solver.compiled import inlined, kernel
from e2e_solve.solver.kernels.evaluation.docks import base_of, own_dock
from e2e_solve.solver.kernels.evaluation.insertion_bounds import least_charging_cost
from e2e_solve.solver.kernels.evaluation.path import cargo_of_path, evaluate_path, set_path_site
from e2e_solve.solver.kernels.evaluation.reload_bounds import NO_RELOAD, RELOAD_BEFORE
from e2e_solve.solver.kernels.evaluation.route import entry_of, trip_dock
from e2e_solve.solver.kernels.problem.data import FULL, NONE, RICH, is_reload
from e2e_solve.solver.kernels.solution.availability import can_hold, release_at
from e2e_solve.solver.kernels.solution.bookings import booking_surcharge
from e2e_solve.solver.kernels.solution.goods import added_shortfall
from e2e_solve.solver.kernels.solution.moving import move_cost
from e2e_solve.solver.kernels.solution.rebooking import path_surcharge
from e2e_solve.solver.kernels.solution.scratch import Insertion
from e2e_solve.solver.kernels.solution.solution import Solution


class Place(NamedTuple):
    """`Insertion` describes these fields."""

    route: int
    position: int
    dock: int
    kind: int
    reload: int
    reload_dock: int


@kernel
def best_cost(solution: Solution) -> float:
    """Of the best place so far; until there is one, the scan's limit."""
    return solution.scratch.insertions[0].cost


@inlined
def offer(
    solution: Solution,
    customer: int,
    place: Place,
    fixed_cost: float,
    overload: float,
    travel: float,
    is_final: bool,
) -> None:
    """A final cost that beats the best takes its place. Such a bound waits for `finish_scan`."""
    scratch = solution.scratch
    surcharge = fixed_cost + _goods_surcharge(solution, _serving_dock(solution, place), customer)
    if FULL:
        surcharge += move_cost(solution.data, place.kind, customer)
    cost = surcharge + solution.penalties.overload * overload + travel
    cost -= solution.routes[place.route].travel if place.route != NONE else 0.0
    has_room = is_final or scratch.insertion_count < len(scratch.insertions) if FULL else True
    if cost < best_cost(solution) and has_room:
        new = scratch.insertions[0 if is_final else scratch.insertion_count]
        scratch.insertion_count += int(not is_final)
        new.cost, new.surcharge, new.overload, new.travel = cost, surcharge, overload, travel
        new.route, new.position, new.dock, new.kind, new.reload, new.reload_dock = place
        new.counts_stations = False


@kernel
def finish_scan(solution: Solution, customer: int) -> bool:
    """Evaluate the waiting places, lowest bound first. True if `insertions[0]` holds a place."""
    scratch, insertions = solution.scratch, solution.scratch.insertions
    while scratch.insertion_count > 1:
        lowest = 1
        for slot in range(2, scratch.insertion_count):
            if insertions[slot].cost < insertions[lowest].cost:
                lowest = slot
        if insertions[lowest].cost >= insertions[0].cost:
            break
        if _raise_bound(solution, customer, insertions[lowest]):
            continue
        if _make_exact(solution, customer, insertions[lowest]):
            insertions[0] = insertions[lowest]
        scratch.insertion_count -= 1
        insertions[lowest] = insertions[scratch.insertion_count]
    scratch.insertion_count = 1
    return insertions[0].dock != NONE


@inlined
def _serving_dock(solution: Solution, place: Place) -> int:
    """Of the trip that would serve the customer."""
    if not FULL or place.route == NONE:
        return place.dock
    if place.reload == RELOAD_BEFORE:
        return place.reload_dock
    return trip_dock(solution.evaluator, place.route, place.position)


@kernel
def _goods_surcharge(solution: Solution, dock: int, customer: int) -> float:
    """What the customer's goods add at a dock. A scan works it out once for each run of places."""
    data, base = solution.data, base_of(dock)
    state = solution.skeleton.bases[base]
    if FULL and data.by_trip:
        if state.scanned_at != solution.clock or state.scanned_dock != dock:
            state.scanned_at, state.scanned_dock = solution.clock, dock
            state.surcharge = booking_surcharge(solution, customer, dock)
    elif state.scanned_at != solution.clock:
        state.scanned_at, state.surcharge = solution.clock, inf
        if can_hold(solution, base, data.sites[customer].demand):
            shortfall = added_shortfall(data, solution.skeleton, base, customer)
            handling = data.sites[base].handling_cost * data.sites[customer].demand
            state.surcharge = handling + solution.penalties.shortfall * shortfall
    return state.surcharge


@kernel
def _raise_bound(solution: Solution, customer: int, new: Insertion) -> bool:
    """Add the least that stations cost, which needs no labelling. True if the bound rose."""
    if new.counts_stations or new.route == NONE or new.reload != NO_RELOAD:
        return False
    if new.kind != solution.routes[new.route].kind:
        return False
    stations = least_charging_cost(solution.evaluator, new.route, new.position, customer)
    new.cost, new.counts_stations = new.cost + stations, True
    return stations > 0


@kernel
def _make_exact(solution: Solution, customer: int, new: Insertion) -> bool:
    """Replace an insertion's bound by its true cost. True if that beats the best."""
    evaluator, arcs = solution.evaluator, _set_path_with(solution, customer, new)
    travel = overload = 0.0
    if new.route != NONE:
        travel, overload = solution.routes[new.route].travel, solution.routes[new.route].overload
    if RICH:
        cargo = cargo_of_path(evaluator, arcs, new.kind, solution.scratch.other_loads)
        new.overload = cargo.overload - overload
    others = new.surcharge + solution.penalties.overload * new.overload - travel
    cutoff = best_cost(solution) - others
    release = release_at(solution, base_of(new.dock))
    new.travel = evaluate_path(evaluator, arcs, new.kind, release, cutoff)
    new.cost = others + new.travel
    if FULL and solution.data.by_trip and new.reload != NO_RELOAD and new.travel < inf:
        # The orders after the reload come to its dock too.
        new.cost += path_surcharge(solution, arcs) - new.surcharge
        new.cost += move_cost(solution.data, new.kind, customer)
        return new.cost < best_cost(solution)
    return new.travel < inf


@kernel
def _set_path_with(solution: Solution, customer: int, new: Insertion) -> int:
    """Set the path to the route as the insertion would leave it. Returns the count of arcs."""
    data, evaluator, added = solution.data, solution.evaluator, 1 + int(new.reload != NO_RELOAD)
    size = solution.routes[new.route].size if new.route != NONE else 0
    for position in range(1, size + 1):
        moved_to = position + added if position > new.position else position
        entry = entry_of(data, solution.stops[new.route, position])
        if FULL and is_reload(data, entry):
            entry = own_dock(data, evaluator.waves, new.kind, base_of(new.dock), entry)
        set_path_site(evaluator, moved_to, entry)
    arcs = size + added + 1
    set_path_site(evaluator, 0, new.dock)
    set_path_site(evaluator, arcs, new.dock)
    # Both new stops get the reload. The customer then takes one of them.
    set_path_site(evaluator, new.position + 1, new.reload_dock)
    set_path_site(evaluator, new.position + added, new.reload_dock)
    set_path_site(evaluator, new.position + 1 + int(new.reload == RELOAD_BEFORE), customer)
    return arcs
