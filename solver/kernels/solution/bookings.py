"""Under supply by trip: the dock of each order's trip, and the wave that brings it there."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.rng import below
from e2e_solve.solver.kernels.evaluation.docks import (
    NEVER,
    base_of,
    dock_at,
    dock_number,
    first_wave,
    waves_until,
)
from e2e_solve.solver.kernels.problem.data import (
    NONE,
    SLACK,
    ProblemData,
    customer_count,
    is_reload,
)
from e2e_solve.solver.kernels.solution.availability import count_user, opening_cost
from e2e_solve.solver.kernels.solution.solution import NO_DOCK, Solution
from e2e_solve.solver.kernels.solution.truck_times import clear_room
from e2e_solve.solver.kernels.solution.waves import (
    NO_WAVE,
    best_wave,
    bulk,
    can_bring,
    lacks_room,
    needs_wave,
    origin_of,
    take_room,
)


@kernel
def booking_surcharge(solution: Solution, customer: int, dock: int) -> float:
    """What an order's goods would add to the value at a dock; infinite if no wave brings them."""
    data, base = solution.data, base_of(dock)
    goods, origin = data.goods[customer], origin_of(data, customer)
    excess = best_wave(data, solution.skeleton.waves, dock, goods, origin).excess
    if excess == inf:
        return inf
    bias = solution.penalties.trucking_bias if base >= data.depot_count else 0.0
    handling = (data.sites[base].handling_cost + bias) * trucked_load(data, customer)
    return handling + opening_cost(solution, base) + solution.penalties.shortfall * excess


@kernel
def book(solution: Solution, customer: int, dock: int) -> None:
    """An order that has no booking. One that is being loaded keeps its wave, if that still fits."""
    data, waves, booking = solution.data, solution.skeleton.waves, solution.bookings[customer]
    origin, base = origin_of(data, customer), base_of(dock)
    is_listed = booking.listed_visit != NONE and origin.base in (NONE, base)
    if is_listed and needs_wave(data, base, data.goods[customer], origin):
        for number in range(1, first_wave(dock) + 1):
            wave = waves.listed[base, number]
            if wave.visit == booking.listed_visit and can_bring(wave, origin):
                set_booking(solution, customer, dock, number)
                return
    supply = best_wave(data, waves, dock, data.goods[customer], origin)
    set_booking(solution, customer, dock, supply.wave)


@kernel
def trucked_load(data: ProblemData, customer: int) -> float:
    """What a truck would still have to bring, and a hub to handle."""
    return 0.0 if data.orders[customer].is_stock else data.sites[customer].demand


@kernel
def leave_in_hub(solution: Solution, customer: int) -> None:
    """Stock that no trip takes lies there all day, and takes storage."""
    data, waves, order = solution.data, solution.skeleton.waves, solution.data.orders[customer]
    if order.is_stock and order.locked_at == NONE and data.sites[order.goods_base].limits_storage:
        last = waves.counts[order.goods_base]
        for number in range(1, last + 1):
            if waves.listed[order.goods_base, number].source == order.source:
                set_booking(
                    solution, customer, dock_number(order.goods_base, number, NEVER), number
                )


@kernel
def give_up_booking(solution: Solution, customer: int) -> None:
    """Of an order that is about to look for a place. Those of locked routes never find one."""
    is_locked = solution.data.orders[customer].locked_at != NONE
    if solution.bookings[customer].dock != NO_DOCK and not is_locked:
        cancel(solution, customer)


@kernel
def cancel(solution: Solution, customer: int) -> None:
    set_booking(solution, customer, NO_DOCK, NO_WAVE)


@kernel
def set_booking(solution: Solution, customer: int, dock: int, wave: int) -> None:
    booking, journal = solution.bookings[customer], solution.journal
    if not booking.is_changed:
        booking.is_changed, booking.kept_dock, booking.kept_wave = True, booking.dock, booking.wave
        journal.rebooked[journal.rebooked_count] = customer
        journal.rebooked_count += 1
    _count(solution, customer, -1)
    booking.dock, booking.wave = dock, wave
    _count(solution, customer, 1)


@kernel
def book_route(solution: Solution, index: int) -> None:
    """Book anew the orders whose trips have another dock now."""
    data, stops = solution.data, solution.stops[index]
    # All give their room back first, since they may just have traded docks.
    for is_booking in (False, True):
        dock, changes = stops[0].dock, 0
        for position in range(1, solution.routes[index].size + 1):
            site = stops[position].site
            if is_reload(data, site):
                dock = stops[position].dock
            elif solution.bookings[site].dock != dock:
                changes += 1
                if is_booking:
                    book(solution, site, dock)
                else:
                    cancel(solution, site)
        if changes == 0:
            return


@kernel
def book_locked(solution: Solution) -> None:
    """The orders of locked routes, whose trips leave at fixed times."""
    data, waves = solution.data, solution.skeleton.waves
    for customer in range(data.first_customer, len(data.sites)):
        base, time = data.orders[customer].locked_at, data.orders[customer].locked_departure
        if base != NONE:
            first = waves_until(waves, base, time)
            meets = first > 0 and waves.listed[base, first].time + 3 * SLACK >= time
            book(solution, customer, dock_at(data, waves, base, first, first + int(not meets)))


@kernel
def is_unsupplied(solution: Solution, customer: int) -> bool:
    booking, goods = solution.bookings[customer], solution.data.goods[customer]
    if booking.dock == NO_DOCK or booking.wave != NO_WAVE:
        return False
    origin = origin_of(solution.data, customer)
    return needs_wave(solution.data, base_of(booking.dock), goods, origin)


@kernel
def is_in_excess(solution: Solution, customer: int) -> bool:
    booking = solution.bookings[customer]
    has_no_room = lacks_room(solution.data, solution.skeleton.waves, booking.dock, booking.wave)
    return has_no_room or is_unsupplied(solution, customer)


@kernel
def relieve_waves(solution: Solution, tries: int) -> None:
    """While there is a shortfall, let random orders take their best wave. That never adds to it."""
    data = solution.data
    for _ in range(tries):
        if solution.skeleton.shortfall <= SLACK:
            return
        customer = data.first_customer + below(solution.rng, customer_count(data))
        dock, wave = solution.bookings[customer].dock, solution.bookings[customer].wave
        if dock != NO_DOCK and first_wave(dock) > 1:
            before = solution.skeleton.shortfall
            cancel(solution, customer)
            book(solution, customer, dock)
            if solution.skeleton.shortfall > before + SLACK:
                set_booking(solution, customer, dock, wave)


@kernel
def keep_bookings(solution: Solution) -> None:
    for customer in solution.journal.rebooked[: solution.journal.rebooked_count]:
        solution.bookings[customer].is_changed = False
    solution.journal.rebooked_count = 0


@kernel
def undo_bookings(solution: Solution) -> None:
    for customer in solution.journal.rebooked[: solution.journal.rebooked_count]:
        booking = solution.bookings[customer]
        set_booking(solution, customer, booking.kept_dock, booking.kept_wave)
    keep_bookings(solution)


@kernel
def forget_bookings(solution: Solution) -> None:
    """Before a load, whose waves are other ones. `recount_bookings` must follow."""
    data = solution.data
    for customer in range(data.first_customer, len(data.sites)):
        booking = solution.bookings[customer]
        if booking.dock != NO_DOCK:
            solution.skeleton.bases[base_of(booking.dock)].users -= 1
        booking.dock, booking.wave, booking.listed_visit = NO_DOCK, NO_WAVE, NONE


@kernel
def recount_bookings(solution: Solution) -> None:
    """Work out the room and the shortfall afresh, and add the cost of handling."""
    data, skeleton = solution.data, solution.skeleton
    clear_room(data, skeleton)
    skeleton.shortfall = solution.trucked = 0.0
    for customer in range(data.first_customer, len(data.sites)):
        if solution.bookings[customer].dock != NO_DOCK:
            _count_goods(solution, customer, 1)


@kernel
def _count(solution: Solution, customer: int, sign: int) -> None:
    if solution.bookings[customer].dock != NO_DOCK:
        count_user(solution, base_of(solution.bookings[customer].dock), sign)
        _count_goods(solution, customer, sign)


@kernel
def _count_goods(solution: Solution, customer: int, sign: int) -> None:
    data, skeleton, booking = solution.data, solution.skeleton, solution.bookings[customer]
    goods, load = data.goods[customer], sign * trucked_load(data, customer)
    solution.delivery_cost += data.sites[base_of(booking.dock)].handling_cost * load
    if booking.wave != NO_WAVE:
        waves, solution.trucked = skeleton.waves, solution.trucked + load
        skeleton.shortfall += take_room(data, waves, booking.dock, booking.wave, goods, sign * 1.0)
    elif is_unsupplied(solution, customer):
        skeleton.shortfall += sign * max(1.0, bulk(goods))
