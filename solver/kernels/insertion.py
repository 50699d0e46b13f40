"""Putting pending customers back. Places are filtered without charging, and labelled only while
their bound can still win."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.chance import below, uniform
from e2e_solve.solver.kernels.draft import Draft, Offer, longest_route, value_of
from e2e_solve.solver.kernels.labelling import drive
from e2e_solve.solver.kernels.network import NONE, SLACK, customer_count, needs_no_station
from e2e_solve.solver.kernels.routes import (
    account,
    can_hold,
    can_host,
    has_spare_vehicle,
    make_absent,
    open_route,
    schedule,
    touch,
)
from e2e_solve.solver.kernels.skeleton import added_shortfall

AT_RANDOM, HEAVIEST, FARTHEST, NEAREST, MOST_URGENT, TIGHTEST, LATEST = range(7)


@kernel
def reinsert(draft: Draft, threshold: float, blink: float) -> bool:
    """Give each pending customer in turn its cheapest place, overlooking a share `blink` of them.

    Gives up, returning false, as soon as the draft's value cannot stay below `threshold`.
    """
    absence = draft.prices.absence
    for customer in draft.pending[: draft.pending_count]:
        allowance = threshold - value_of(draft)
        if allowance > 0 and find_place(draft, customer, min(allowance, absence), blink):
            insert(draft, customer, draft.offers[0])
        elif allowance > absence:
            make_absent(draft, customer)
        else:
            return False
    draft.pending_count = 0
    return value_of(draft) < threshold


@kernel
def random_order(draft: Draft) -> int:
    """Mostly at random or heaviest first, in about the mix of Christiaens and Vanden Berghe."""
    draw = below(draft.chance, 17 if draft.network.timed else 11)
    if draw < 8:
        return AT_RANDOM if draw < 4 else HEAVIEST
    if draw < 11:
        return FARTHEST if draw < 10 else NEAREST
    return MOST_URGENT + (draw - 11) // 2


@kernel
def sort_pending(draft: Draft, order: int) -> None:
    pending, keys = draft.pending, draft.sort_keys
    for slot in range(draft.pending_count):
        customer = pending[slot]
        key = _sort_key(draft, customer, order)
        while slot > 0 and keys[slot - 1] > key:
            pending[slot], keys[slot] = pending[slot - 1], keys[slot - 1]
            slot -= 1
        pending[slot], keys[slot] = customer, key


@kernel
def _sort_key(draft: Draft, customer: int, order: int) -> float:
    site = draft.network.sites[customer]
    if order == AT_RANDOM:
        return uniform(draft.chance)
    if order == HEAVIEST:
        return -site.demand
    if order in (FARTHEST, NEAREST):
        round_trip = draft.network.access[customer, 0].round_trip
        return round_trip if order == NEAREST else -round_trip
    if order == MOST_URGENT:
        return site.due
    if order == TIGHTEST:
        return site.due - site.ready
    return -site.ready


@kernel
def find_place(draft: Draft, customer: int, limit: float, blink: float) -> bool:
    """Leave in `offers[0]` the cheapest place that costs less than `limit`, if there is one."""
    # Now and then all routes are surveyed, since a long leg may pass close by.
    nearby = below(draft.chance, customer_count(draft.network)) >= draft.wide_surveys
    while True:
        begin_survey(draft, customer, limit)
        count = _list_near_routes(draft, customer) if nearby else _list_all_routes(draft)
        survey_routes(draft, customer, count, blink)
        survey_new_routes(draft, customer)
        found = finish_survey(draft, customer)
        if found or not nearby or limit < draft.prices.absence:
            return found
        nearby = False


@kernel
def _list_near_routes(draft: Draft, customer: int) -> int:
    """The routes of a customer's neighbours, each once, found without a branch to mispredict."""
    neighbours, stamp, count = draft.network.neighbours, draft.clock, 0
    draft.listed_at[NONE + 1] = stamp
    for rank in range(min(draft.near_customers, neighbours.shape[1])):
        index = draft.listed[count] = draft.route_of[neighbours[customer, rank]]
        count += int(draft.listed_at[index + 1] != stamp)
        draft.listed_at[index + 1] = stamp
    return count


@kernel
def _list_all_routes(draft: Draft) -> int:
    count = 0
    for index in range(draft.route_slots):
        draft.listed[count] = index
        count += int(draft.routes[index].in_use)
    return count


@kernel
def begin_survey(draft: Draft, customer: int, limit: float) -> None:
    if draft.network.sites[customer].demand > draft.network.vehicles.capacity + SLACK:
        limit = -inf  # no price could make this overload go away
    draft.clock += 1
    draft.offers[0].cost, draft.offers[0].base = limit, NONE
    draft.offer_count = 1


@kernel
def survey_routes(draft: Draft, customer: int, count: int, blink: float) -> None:
    """Look at every place in the first `count` listed routes. Most of a search is spent here."""
    network, site = draft.network, draft.network.sites[customer]
    rate, pace, timed = network.vehicles.cost_per_distance, network.vehicles.pace, network.timed
    ready, due, service, demand = site.ready, site.due, site.service, site.demand
    heaviest, best = network.vehicles.capacity - demand, draft.offers[0].cost
    for slot in range(count):
        index = draft.listed[slot]
        route = draft.routes[index]
        surcharge = draft.prices.overload * min(demand, max(0.0, route.load - heaviest))
        if surcharge >= best:
            continue
        floor = surcharge + rate * (route.length - route.distance)  # its stations may fall away
        for position in range(route.size + 1):
            before, after = draft.stops[index, position], draft.stops[index, position + 1]
            added = network.least_distance_to[customer, before.site] - before.leg
            added += network.least_distance[customer, after.site]
            promising = floor + rate * added < best
            if timed:
                arrival = before.departure + pace * network.least_duration_to[customer, before.site]
                onward = max(arrival, ready) + service
                onward += pace * network.least_duration[customer, after.site]
                promising &= (arrival <= due) & (onward <= after.latest)
            if promising and route.size < longest_route(draft) and uniform(draft.chance) >= blink:
                at_base = _base_surcharge(draft, route.base, demand)
                cost, length = floor + rate * added + at_base, route.length + added
                _offer(draft, cost, surcharge + at_base, length, index, position, route.base)
                best = draft.offers[0].cost


@kernel
def survey_new_routes(draft: Draft, customer: int) -> None:
    if not has_spare_vehicle(draft):
        return
    network = draft.network
    demand = network.sites[customer].demand
    for rank in range(network.access.shape[1]):
        access = network.access[customer, rank]
        travel = network.vehicles.cost_per_distance * access.round_trip
        if network.vehicles.fixed_cost + travel >= draft.offers[0].cost:
            return
        in_time = draft.skeleton.bases[access.base].release <= access.last_departure
        if in_time and can_host(draft, access.base, demand):
            surcharge = network.vehicles.fixed_cost + _base_surcharge(draft, access.base, demand)
            _offer(draft, surcharge + travel, surcharge, access.round_trip, NONE, 0, access.base)


@kernel
def finish_survey(draft: Draft, customer: int) -> bool:
    """Place stations for the waiting offers, lowest bound first. True if a place was found."""
    offers = draft.offers
    while draft.offer_count > 1:
        lowest = 1
        for slot in range(2, draft.offer_count):
            if offers[slot].cost < offers[lowest].cost:
                lowest = slot
        if offers[lowest].cost >= offers[0].cost:
            break
        if _label_offer(draft, customer, offers[lowest]):
            offers[0] = offers[lowest]
        draft.offer_count -= 1
        offers[lowest] = offers[draft.offer_count]
    draft.offer_count = 1
    return offers[0].base != NONE


@kernel
def insert(draft: Draft, customer: int, offer: Offer) -> None:
    network = draft.network
    index = open_route(draft, offer.base) if offer.route == NONE else offer.route
    route = draft.routes[index]
    touch(draft, index)
    for position in range(route.size + 1, offer.position, -1):
        draft.stops[index, position + 1] = draft.stops[index, position]
        draft.position_of[draft.stops[index, position].site] = position + 1
    before, stop = draft.stops[index, offer.position], draft.stops[index, offer.position + 1]
    route.length -= before.leg
    before.leg = network.least_distance_to[customer, before.site]
    stop.site, stop.leg = customer, network.least_distance[customer, stop.site]
    route.length += before.leg + stop.leg
    route.size += 1
    draft.route_of[customer], draft.position_of[customer] = index, offer.position + 1
    account(draft, route, offer.distance, route.load + network.sites[customer].demand)
    schedule(draft, index)


@kernel
def _base_surcharge(draft: Draft, base: int, demand: float) -> float:
    """What the goods add at a base, worked out once in a survey."""
    state = draft.skeleton.bases[base]
    if state.surveyed_at != draft.clock:
        state.surveyed_at, state.surcharge = draft.clock, inf
        if can_hold(draft, base, demand):
            shortfall = added_shortfall(draft.network, draft.skeleton, base, demand)
            handling = draft.network.sites[base].handling_cost * demand
            state.surcharge = handling + draft.prices.shortfall * shortfall
    return state.surcharge


@kernel
def _offer(
    draft: Draft, cost: float, surcharge: float, length: float, route: int, position: int, base: int
) -> None:
    """An offer that needs no station is the new best. For any other, `cost` is only a bound."""
    if cost >= draft.offers[0].cost:
        return
    slot = 0
    if not needs_no_station(draft.network, length):
        slot = draft.offer_count
        draft.offer_count += 1
    offer = draft.offers[slot]
    offer.cost, offer.surcharge, offer.distance = cost, surcharge, length
    offer.route, offer.position, offer.base = route, position, base


@kernel
def _label_offer(draft: Draft, customer: int, offer: Offer) -> bool:
    """Replace an offer's bound by its true cost. True if that beats the best."""
    path, rate = draft.labeller.path, draft.network.vehicles.cost_per_distance
    size, before = 0, 0.0
    if offer.route != NONE:
        size, before = draft.routes[offer.route].size, draft.routes[offer.route].distance
        for position in range(1, size + 1):
            slot = position + int(position > offer.position)
            path[slot].site = draft.stops[offer.route, position].site
    path[0].site = path[size + 2].site = offer.base
    path[offer.position + 1].site = customer
    cutoff = before + (draft.offers[0].cost - offer.surcharge) / rate if rate else inf
    release = draft.skeleton.bases[offer.base].release
    offer.distance = drive(draft.network, draft.labeller, size + 2, release, cutoff)
    offer.cost = offer.surcharge + rate * (offer.distance - before)
    return offer.distance < inf
