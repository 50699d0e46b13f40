"""What is left of a plan, as a plan for the rest of the day. It still lists cancelled orders."""

from collections.abc import Sequence

from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.model import Fleet, Instance
from e2e_solve.solver.model.plan import Break, Choices, Plan, TruckStop
from e2e_solve.solver.model.situation import Situation, Standing
from e2e_solve.solver.replanning.running.survey import Survey
from e2e_solve.solver.replanning.running.whereabouts import Whereabouts

# The positions of old stops, in their new order. None stands for the roadside.
Positions = Sequence[int | None]


def remainder(rest: Instance, survey: Survey, situations: tuple[Situation, ...]) -> Plan:
    standings = {each.route: each for each in survey.situation.standings}
    routes: dict[bool, list[tuple[int, tuple[TruckStop, ...], Choices]]] = {True: [], False: []}
    for found in survey.routes:
        line, standing = found.line, standings.get(found.line.name)
        kinds = rest.truck_kinds if line.is_truck else rest.vehicle_kinds
        own = {each.name for each in standings.values()}
        shared = (each.name for each in kinds if each.name not in own)
        name = standing.name if standing else line.kind.name or next(shared)
        kind = next((each for each in kinds if each.name == name), None)
        if standing and (kind is None or standing.status == "broken"):
            continue
        if positions := _positions(found, standing, kind):
            routes[line.is_truck].append(
                (line.number, *_route(rest, found, standing, name, positions))
            )
    trucks, vehicles = routes[True], routes[False]
    return Plan(
        rest.name,
        tuple(stops for _, stops, _ in trucks),
        tuple(tuple(stop.id for stop in stops) for _, stops, _ in vehicles),
        truck_choices=tuple(choices for _, _, choices in trucks),
        delivery_choices=tuple(choices for _, _, choices in vehicles),
        numbers=(tuple(n for n, _, _ in trucks), tuple(n for n, _, _ in vehicles)),
        situations=situations,
    )


def _positions(found: Whereabouts, standing: Standing | None, kind: Fleet | None) -> Positions:
    stops, rest = found.line.stops, found.line.choices.break_at
    if standing is None or kind is None or kind.under_way is None:
        return range(len(stops)) if not found.done else ()
    ahead = range(max(1, found.next), len(stops))
    if found.line.is_truck:
        home = next((n for n in ahead if stops[n].begins_trip), len(stops) - 1)
        hubs = iter(range(ahead.start, home))
        present = [next(n for n in hubs if stops[n].id == hub) for hub, _ in standing.unloads]
        ahead = range(home, len(stops))
        return [None, *present, *ahead] if present or len(ahead) > 1 else ()
    if standing.status == "off duty" and len(ahead) < 2:
        return ()
    rests_here = rest and standing.break_end is None and rest.stop == found.at < found.done
    return [None, *[found.at] * bool(rests_here), *ahead]


def _route(
    rest: Instance, found: Whereabouts, standing: Standing | None, name: str, positions: Positions
) -> tuple[tuple[TruckStop, ...], Choices]:
    line, old = found.line, found.line.choices
    roadside = standing.roadside if standing else ""
    delay = found.delay if exceeds(abs(found.delay), 0.0) else 0.0
    stops, departures, orders, charged = [], [], [], []
    for position in positions:
        stop = None if position is None or position < found.done else line.stops[position]
        unloads = tuple(i for i in (stop.unloads if stop else ()) if _is_for(rest, i, name))
        quantity = stop.demand if stop and line.is_truck else 0.0
        stops.append(TruckStop(stop.id if stop else roadside, quantity))
        is_timed = stop and rest.supplies_by_trip and (stop.begins_trip or line.is_truck)
        departures.append(stop.departure + max(0.0, delay) if stop and is_timed else None)
        orders.append(unloads)
        is_stated = stop and position is not None and position < len(old.charged)
        charged.append(old.charged[position or 0] if is_stated else None)
    departure = line.stops[0].departure + delay
    if positions[0] is None and standing:
        departure = standing.time
    break_at = None
    if old.break_at and old.break_at.stop in positions and not (standing and standing.break_end):
        break_at = Break(positions.index(old.break_at.stop), old.break_at.start + delay)
    has_times = any(time is not None for time in departures[1:-1])
    return tuple(stops), Choices(
        name,
        departure,
        tuple(charged) if any(amount is not None for amount in charged) else (),
        departures=(None, *departures[1:-1], None) if has_times else (),
        orders=tuple(orders) if any(orders) and rest.supplies_by_trip else (),
        break_at=break_at,
    )


def _is_for(rest: Instance, id_: str, truck: str) -> bool:
    """Whether the order is still to be delivered, and is at the depot or on this truck."""
    order = rest.sites[rest.index[id_]] if id_ in rest.index else None
    return order is not None and getattr(order, "goods_at", "") in ("", truck)
