"""Stations and amounts for a fixed order of customers, against a MILP and published routes."""

from dataclasses import replace
from math import inf

import pytest
from charging_oracle import cheapest_route
from public_routes import erdelic_routes, fixed_routes
from tiny_day import tiny_route

from e2e_solve import Plan, check
from e2e_solve.solver.kernels.handle import SolutionHandle
from e2e_solve.solver.kernels.problem.arrays import build_arrays


def thorough_handle(instance):
    handle = SolutionHandle(instance, build_arrays(instance))
    handle.solution.evaluator.amount_labeller.thorough = True
    return handle


def driven(handle, routes):
    """The checker's report on these routes with the kernels' stations; None if they find none."""
    compact = handle.appraise(*handle.lists_of(Plan("", (), tuple(routes))))
    plan = handle.elite(compact).plan
    stations = {station.id for station in handle.instance.stations}
    if [tuple(s for s in route if s not in stations) for route in plan.delivery_routes] != routes:
        return None  # at most a rotation could be driven
    instance = replace(handle.instance, service_is_paid=True)  # as the kernels count
    report = check(instance, plan)
    assert report.violations == ()
    return report


@pytest.mark.parametrize("seed", range(80))
def test_it_equals_a_milp_on_tiny_routes(seed):
    instance, ids = tiny_route(seed)
    best = cheapest_route(instance, instance.vehicles, ids)
    report = driven(thorough_handle(instance), [tuple(ids)])
    cost = report.cost if report else inf
    assert cost <= (best.cost if best else inf) + 1e-4  # it may put more than two stations in a row


def test_it_finds_the_optimal_durations_of_frvcpy(benchmarks):
    cases = fixed_routes(benchmarks)
    handle, depot = thorough_handle(cases[0].instance), cases[0].instance.depots[0].id
    durations = [
        driven(handle, [(depot, *case.order, depot)]).vehicles[0].duration for case in cases
    ]
    assert len(cases) == 133
    assert durations == pytest.approx([case.duration for case in cases], abs=1e-4)


def test_it_is_no_longer_than_any_route_of_erdelic(benchmarks):
    for published in erdelic_routes(benchmarks):
        instance, depot = published.instance, published.instance.depots[0].id
        ours = driven(
            thorough_handle(instance), [(depot, *each, depot) for each in published.orders]
        )
        theirs = check(instance, Plan("", (), tuple(published.routes)))
        for route, other in zip(ours.vehicles, theirs.vehicles, strict=True):
            assert route.distance <= other.distance + 1e-6, instance.name
