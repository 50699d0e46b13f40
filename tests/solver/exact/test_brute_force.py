"""The exact method against a search of every plan, with no bounds, dominance or MILP."""

from functools import cache
from itertools import combinations_with_replacement, pairwise, product
from math import inf

import pytest
from tiny import tiny_instance

from e2e_solve.solver.checker import check
from e2e_solve.solver.checker.physics import charging_time, distance, travel_time
from e2e_solve.solver.search import Elite


def cheapest_route(instance, base, customers, leaves):
    fleet, battery = instance.vehicles, instance.vehicles.battery

    def onward(here, time, level, left, in_a_row):
        stations = [station for station in instance.stations if station not in in_a_row]
        if in_a_row and not battery.consecutive_stations:
            stations = []
        best = inf
        for site in [*(left or [base]), *stations]:
            leg = distance(instance, here, site)
            start = max(site.ready, time + travel_time(instance, fleet, here, site))
            arrives_with = level - leg * battery.consumption if battery else 0
            if start > site.due + 1e-6 or (battery and arrives_with < battery.reserve - 1e-6):
                continue
            if site is base:
                rest = 0
            elif site in left:
                rest = onward(site, start + site.service, arrives_with, left - {site}, ())
            else:
                full = start + site.service + charging_time(battery, site, arrives_with)
                rest = onward(site, full, battery.capacity, left, (*in_a_row, site))
            best = min(best, leg * fleet.cost_per_distance + rest)
        return best

    if sum(customer.demand for customer in customers) > fleet.capacity:
        return inf
    return fleet.fixed_cost + onward(base, leaves, battery and battery.capacity, customers, ())


def single_trucks(instance):
    """(cost, [(satellite, quantity, end of unloading)]) for every walk of up to three stops."""
    fleet = instance.trucks
    for depot, length in product(instance.depots, (1, 2, 3)):
        for walk in product(instance.satellites, repeat=length):
            time, cost, ends = depot.ready, fleet.fixed_cost, []
            for here, site in pairwise((depot, *walk, depot)):
                time = max(site.ready, time + travel_time(instance, fleet, here, site))
                cost += distance(instance, here, site) * fleet.cost_per_distance
                if time > site.due + 1e-6 or site is here:
                    break
                time += getattr(site, "service", 0)
                ends.append(time)
            else:
                for loads in product(range(int(fleet.capacity) + 1), repeat=length):
                    if 0 < sum(loads) <= fleet.capacity:
                        yield cost, list(zip(walk, loads, ends, strict=False))


def supplies(instance):
    """The least truck cost of each state of the bases: (goods, release, visited) for each."""
    fleets = [()]
    if instance.satellites:
        trucks = list(single_trucks(instance))
        for size in range(1, instance.trucks.count + 1):
            fleets += combinations_with_replacement(trucks, size)
    least = {}
    for fleet in fleets:
        state = []
        for base in instance.bases:
            stops = [stop for _, stops in fleet for stop in stops if stop[0] is base]
            release = max([base.ready, *(end for _, load, end in stops if load)])
            state.append((sum(load for _, load, _ in stops), release, bool(stops)))
        least[*state,] = min(least.get((*state,), inf), sum(cost for cost, _ in fleet))
    return least


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [frozenset(items[:1]), *rest]
        for k, part in enumerate(rest):
            yield [*rest[:k], part | {items[0]}, *rest[k + 1 :]]


def brute_force(instance):
    route_cost = cache(lambda *arguments: cheapest_route(instance, *arguments))

    def base_cost(base, routes, goods, release, visited):
        cost = 0
        if instance.satellites:
            demand = sum(customer.demand for route in routes for customer in route)
            if goods != demand or goods > base.capacity or len(routes) > (base.max_vehicles or inf):
                return inf
            cost = goods * base.handling_cost + base.fixed_cost * bool(visited or routes)
        return cost + sum(route_cost(base, route, release) for route in routes)

    demand = sum(customer.demand for customer in instance.customers) if instance.satellites else 0
    states = [item for item in supplies(instance).items() if sum(s[0] for s in item[0]) == demand]
    best = inf
    for routes in partitions(instance.customers):
        if len(routes) > (instance.vehicles.count or inf):
            continue
        for homes in product(instance.bases, repeat=len(routes)):
            for state, cost in states:
                for base, supply in zip(instance.bases, state, strict=True):
                    own = [route for route, home in zip(routes, homes, strict=True) if home is base]
                    cost += base_cost(base, own, *supply) if cost < inf else 0
                best = min(best, cost)
    return best


@pytest.mark.parametrize("seed", range(80))
def test_the_proof_agrees_with_brute_force(seed, exact_search):
    instance = tiny_instance(seed)
    optimum = brute_force(instance)
    search = exact_search(instance)
    search.advance()

    if optimum == inf:
        assert search.best() is None
        assert search.notes() == {"optimal": False, "proved_infeasible": True}
        return
    report = check(instance, search.best().plan)
    assert report.feasible
    assert report.cost == pytest.approx(optimum)
    assert search.notes() == {"lower_bound": pytest.approx(optimum), "optimal": True}


@pytest.mark.parametrize("seed", range(30))
def test_bounds_never_cut_off_the_optimum(seed, exact_search):
    """Under a ceiling barely above the optimum, everything that can be pruned is pruned."""
    instance = tiny_instance(seed, customers=6)
    unbounded = exact_search(instance)
    unbounded.advance()
    best = unbounded.best()
    optimum = best.cost if best else inf

    bounded = exact_search(instance)
    bounded._proof.cost = optimum + 0.001
    while not bounded.finished:
        bounded.advance(seconds=0)
        assert bounded.notes().get("lower_bound", inf) <= optimum + 1e-6
    assert (bounded.best() or Elite(None, inf)).cost == pytest.approx(optimum)
