"""How a new plan's delivery routes differ from those of the plan before."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

from e2e_solve.solver.checker import Route, Visit, check
from e2e_solve.solver.checker.summary import MAX_ROUTES, bases_in_turn, break_of
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import LockedRoute, Plan
from e2e_solve.solver.model.units import Units, counted
from e2e_solve.solver.search import Table

MAX_NAMED = 8  # orders in one phrase


def changes(
    instance: Instance,
    before: Plan,
    after: Plan,
    locked: Sequence[LockedRoute],
    usual_routes: Mapping[str, Sequence[int]] | None = None,
    orphans: Sequence[str] = (),
) -> Table:
    """A row for each driver whose day is another now. Routes are paired by their numbers."""
    old, new = (check(instance, replace(plan, cost=None)) for plan in (before, after))
    listed = dict(zip(before.vehicle_numbers(), before.delivery_routes, strict=True))
    standings = after.situations[-1].standings if after.situations else ()
    told = {each.route: "broken" for each in standings if each.status == "broken"}
    for had, has in _paired(old.trucks, new.trucks) if instance.running_day else ():
        told[(has or had).name] = "; ".join(_truck_differences(instance, had, has))
    for had, has in _paired(old.vehicles, new.vehicles):
        phrases = [*_cancellations(instance, had, listed[had.number])] if had else []
        if has is None:
            phrases += ["no longer driven"]
        elif had is None:
            phrases += [f"{_setting_out(has)}, with {_named(_ids(has))}"]
        elif any(route.number == has.number for route in locked):
            phrases += ["locked"] * (instance.running_day is None)
        else:
            phrases += _differences(instance, had, has)
        told[(has or had).name] = "; ".join(phrases)
    rows = sorted(
        (row for row in told.items() if row[1]), key=lambda row: (row[0][0], len(row[0]), row[0])
    )
    if len(rows) > MAX_ROUTES:
        rows = [*rows[:MAX_ROUTES], ("", f"{len(rows) - MAX_ROUTES} more")]
    lines = [*["No route has changed"] * (not rows), *_orders(instance, before, after, orphans)]
    kept, known = kept_orders(after, usual_routes or {})
    lines += [f"With the same vehicle: {kept} of {counted(known, 'order')}"] * (kept < known)
    return Table(
        "Changes to the saved plan", ("Route", "Change"), (*rows, *(("", x) for x in lines))
    )


def kept_orders(plan: Plan, usual_routes: Mapping[str, Sequence[int]]) -> tuple[int, int]:
    """How many of the served orders that had a vehicle still have it, and how many had one."""
    routes = zip(plan.vehicle_numbers(), plan.delivery_routes, strict=True)
    kept = [number in usual_routes[i] for number, ids in routes for i in ids if i in usual_routes]
    return sum(kept), len(kept)


def _paired(old: Sequence[Route], new: Sequence[Route]) -> Iterator[tuple[Any, Any]]:
    had, has = ({route.number: route for route in each if route.visits} for each in (old, new))
    return ((had.get(number), has.get(number)) for number in sorted({*had, *has}))


def _setting_out(route: Route) -> str:
    """Of a route that the plan before does not have."""
    return "goes out again" if route.kind.under_way else "new"


def _cancellations(instance: Instance, route: Route, stops: Sequence[str]) -> Iterator[str]:
    homes = {site.id for site in instance.homes} - {stops[0]}
    present_trip = takewhile(lambda id_: id_ not in homes, stops if route.kind.is_on_duty else ())
    on_board = [id_ for id_ in present_trip if id_ not in instance.index]
    if on_board:
        yield f"brings back {_named(on_board)}"
    if others := [id_ for id_ in stops[1:] if id_ not in instance.index and id_ not in on_board]:
        yield f"skips {_named(others)}"


def _truck_differences(instance: Instance, old: Route | None, new: Route | None) -> Iterator[str]:
    if new is None:
        yield "no longer driven"
        return
    time = Units(instance.real_units).time
    had, has = ([o.id for v in (r.calls if r else ()) for o in v.unloads] for r in (old, new))
    yield from [_setting_out(new)] * (old is None)
    yield from _gains_and_losses(had, has)
    before, after = (
        [f"{visit.site.id} {time(visit.departure)}" for visit in (r.visits[:-1] if r else ())]
        for r in (old, new)
    )
    if before != after:
        yield f"leaves {', '.join(after[bool(new.kind.under_way) :])}"
    if old and (rest := break_of(new, Units(instance.real_units))) != break_of(
        old, Units(instance.real_units)
    ):
        yield f"break from {rest}" if rest else "no longer takes a break"


def _gains_and_losses(had: Sequence[str], has: Sequence[str]) -> Iterator[str]:
    for verb, own, other in ("gains", has, set(had)), ("loses", had, set(has)):
        if ids := [id_ for id_ in own if id_ not in other]:
            yield f"{verb} {_named(ids)}"


def _differences(instance: Instance, old: Route, new: Route) -> Iterator[str]:
    units = Units(instance.real_units)
    had, has, time = _ids(old), _ids(new), units.time
    start, end, bases = new.visits[0].site, new.visits[-1].site, _bases(new)
    chooses_bases = bool(new.kind.start_at) or new.kind.reloads_anywhere
    has_other_bases = chooses_bases and bases != _bases(old)
    yield from _gains_and_losses(had, has)
    if set(had) == set(has) and _way(old) != _way(new):
        if had != has:
            yield "in another order"
        elif not has_other_bases:
            yield "charges or reloads elsewhere"
    if old.kind != new.kind:
        yield f"now a {new.kind.name}"
    if old.visits[0].site != start:
        yield f"now from {start.id}"
    if has_other_bases:
        yield f"now loads at {', '.join(bases)}" if bases else "loads nothing more"
    if new.is_open and not old.is_open:
        yield "now ends with its last service"
    elif not new.is_open and old.visits[-1].site != end and (end != start or _ends_away(old)):
        yield f"now ends at {end.id}"
    if time(old.visits[0].departure) != time(new.visits[0].departure):
        yield f"leaves at {time(new.visits[0].departure)}"
    if (rest := break_of(new, units)) != break_of(old, units):
        yield f"break from {rest}" if rest else "no longer takes a break"
    # Under supply by trip, a later loading is an appointment with a truck.
    for before, after in zip(_later_loadings(old), _later_loadings(new), strict=False):
        if instance.supplies_by_trip and time(before.departure) != time(after.departure):
            yield f"trip {after.trip} leaves {after.site.id} at {time(after.departure)}"


def _bases(route: Route) -> list[str]:
    return bases_in_turn(route)[route.kind.is_on_duty :]


def _way(route: Route) -> list[str]:
    """Without the call at its own roadside, which is only for the break."""
    return [v.site.id for v in route.calls if v.begins_trip or v.site is not route.visits[0].site]


def _ends_away(route: Route) -> bool:
    return route.visits[-1].site != route.visits[0].site


def _later_loadings(route: Route) -> list[Visit]:
    return [visit for visit in route.visits[1:] if visit.begins_trip]


def _orders(instance: Instance, before: Plan, after: Plan, orphans: Sequence[str]) -> Iterator[str]:
    had, has = ({id_ for r in plan.delivery_routes for id_ in r} for plan in (before, after))
    had.update(orphans)
    orders = [order.id for order in instance.customers]
    for label, ids in (
        ("Newly served", [id_ for id_ in orders if id_ in has and id_ not in had]),
        ("No longer served", [id_ for id_ in orders if id_ in had and id_ not in has]),
        ("No longer in the instance", sorted(had.difference(instance.index))),
    ):
        if ids:
            yield f"{label}: {_named(ids)}"


def _ids(route: Route) -> list[str]:
    return [order.id for order in route.orders]


def _named(ids: Sequence[str]) -> str:
    more = f" and {len(ids) - MAX_NAMED} more" if len(ids) > MAX_NAMED else ""
    return ", ".join(ids[:MAX_NAMED]) + more
