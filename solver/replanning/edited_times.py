"""Which of an edited plan's stated times stay, and the exact ones behind a schedule's figures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from e2e_solve.solver.checker import Report, Route, check
from e2e_solve.solver.checker.schedule import drive
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.features import driver_features_of
from e2e_solve.solver.model.plan import Choices, Plan
from e2e_solve.solver.scheduling.departures import completed, is_retimed, stating, timed
from e2e_solve.solver.scheduling.duty import is_plain, pinned, untimed
from e2e_solve.solver.scheduling.lateness import excused_itineraries
from e2e_solve.solver.scheduling.one_route import has_schedule
from e2e_solve.solver.scheduling.supplying import supplied


def retimed(
    instance: Instance, plan: Plan, fixed: set[str], rounding: float, is_start: bool
) -> Plan:
    """Its stated times, which may be off by `rounding`, give way only where they must.

    Under supply by trip it is also loaded, with the `fixed` orders on their trucks if that works.
    """
    has_drivers = bool(driver_features_of(instance))
    if not (has_drivers or instance.supplies_by_trip):
        return _as_the_checker_times(instance, plan, rounding)
    if has_drivers and not rounding and _is_timed_and_valid(instance, plan):
        return plan  # the checker also takes breaks that scheduling would not choose
    leeway = max(0.0, rounding - PROOF_MARGIN)  # so that a time is printed as before
    plan = _without_impossible_times(instance, plan, leeway)
    if instance.supplies_by_trip:
        found = supplied(instance, plan, leeway=leeway, fixed=fixed, is_start=is_start)
        if fixed and not is_start and check(instance, found).violations:
            found = _least_broken(instance, found, supplied(instance, plan, leeway=leeway))
    else:
        found = _least_broken(
            instance, *(completed(instance, p, leeway) for p in _giving_way(plan))
        )
    return _unrounded(instance, plan, found, rounding) if rounding else found


def _as_the_checker_times(instance: Instance, plan: Plan, rounding: float) -> Plan:
    """Times that are only the checker's own, rounded, are left to it."""
    if rounding:
        free = with_choices(plan, list(map(untimed, choices_of(plan))))
        pairs = zip(_routes(check(instance, free)), choices_of(plan), strict=True)
        plan = with_choices(
            plan, [untimed(c) if _shows_as(r, c, rounding) else c for r, c in pairs]
        )
    return _least_broken(instance, *_giving_way(plan))


def _giving_way(plan: Plan) -> Iterator[Plan]:
    """With all its times, without the trucks', and without any."""
    choices = choices_of(plan)
    for first in dict.fromkeys((0, len(plan.truck_routes), len(choices))):
        yield with_choices(plan, [*map(untimed, choices[:first]), *choices[first:]])


def _is_timed_and_valid(instance: Instance, plan: Plan) -> bool:
    is_timed = all(choices.departure is not None for choices in choices_of(plan))
    return is_timed and not check(instance, plan).violations


def _without_impossible_times(instance: Instance, plan: Plan, leeway: float) -> Plan:
    """A route that cannot keep its own times gives up as few as it can, and a typed break last."""
    steps = (
        lambda stated: stated._replace(departures=()),
        lambda stated: stated._replace(departures=(), departure=None),
        lambda stated: stated._replace(departures=(), break_at=None),
        untimed,
    )
    stated = choices_of(plan)
    for step in steps:
        trucks, vehicles = excused_itineraries(instance, plan, leeway)
        keeps = [
            is_plain(route) or has_schedule(pinned(route, leeway=leeway))
            for route in (*trucks, *vehicles)
        ]
        if all(keeps):
            break
        now = zip(keeps, choices_of(plan), stated, strict=True)
        plan = with_choices(plan, [kept if works else step(old) for works, kept, old in now])
    return plan


def _unrounded(instance: Instance, printed: Plan, found: Plan, rounding: float) -> Plan:
    """Better times than any that merely look like the printed ones: the cheapest, or those."""
    if (report := check(instance, found)).violations:
        return found
    cheapest, stated = timed(instance, found), choices_of(printed)
    best = _routes(check(instance, cheapest))
    if all(_shows_as(*pair, rounding) for pair in zip(best, stated, strict=True)):
        return _least_broken(instance, cheapest, found)
    as_printed = [
        old._replace(orders=route.choices.orders)
        if _shows_as(route, old, rounding)
        else route.choices
        for route, old in zip(_routes(report), stated, strict=True)
    ]
    candidates = [as_printed]
    if driver_features_of(instance):
        # A rounded break often starts before its route arrives, so fewer printed times will do.
        candidates = [
            [
                route.choices if _shows_as(route, old, rounding) else other
                for route, old, other in zip(best, stated, others, strict=True)
            ]
            for others in (as_printed, choices_of(found))
        ]
    plans = (with_choices(found, choices) for choices in candidates)

    def faults(plan: Plan) -> tuple[int, int]:
        checked = check(instance, plan)
        pairs = zip(_routes(checked), stated, strict=True)
        return len(checked.violations), sum(is_retimed(*pair, rounding) for pair in pairs)

    return min(*(stating(instance, p, drive(instance, p)) for p in plans), found, key=faults)


def _shows_as(route: Route, stated: Choices, rounding: float) -> bool:
    """Whether a schedule would print this route's departures and break as the stated ones."""
    if stated.departure is not None and route.choices.break_at and not stated.break_at:
        return False
    return not is_retimed(route, stated, rounding)


def _least_broken(instance: Instance, *plans: Plan) -> Plan:
    return min(plans, key=lambda plan: len(check(instance, plan).violations))


def _routes(report: Report) -> tuple[Route, ...]:
    return (*report.trucks, *report.vehicles)


def choices_of(plan: Plan) -> tuple[Choices, ...]:
    return (*plan.truck_choices, *plan.delivery_choices)


def with_choices(plan: Plan, choices: Sequence[Choices]) -> Plan:
    trucks = len(plan.truck_routes)
    return replace(
        plan, truck_choices=tuple(choices[:trucks]), delivery_choices=tuple(choices[trucks:])
    )
