"""How late the goods on the road have to be, and a route for each vehicle that is no later.

Only one vehicle can deliver what it has on board, so each is looked at alone. A load that waits at
a roadside then goes to those that can deliver it least late.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from e2e_solve.solver.model import Fleet, Instance, Roadside
from e2e_solve.solver.model.plan import Choices, Plan
from e2e_solve.solver.replanning.matching import keeping_stops, numbered_routes
from e2e_solve.solver.replanning.restating.errands import (
    Errand,
    completed,
    judged,
    late_starts,
    sequenced,
    with_ends,
)
from e2e_solve.solver.replanning.restating.fetching import Fetching


@dataclass
class Lateness:
    starts: dict[str, float] = field(default_factory=dict)  # of the late orders' service, by id
    ends: dict[str, float] = field(default_factory=dict)  # of the late routes, by kind
    errands: dict[str, tuple[str, ...]] = field(default_factory=dict)  # the new ones, by kind


def least_lateness(instance: Instance, plan: Plan | None) -> Lateness:
    """`plan` is the old one, whose way a vehicle keeps if that is in time."""
    routes = numbered_routes(plan) if plan else ()
    planned = {choices.vehicle: (stops, choices) for _, stops, choices in routes}
    errands, changed = {}, set()
    for kind in instance.vehicle_kinds:
        if kind.is_on_duty or kind.name in instance.goods_with:
            errands[kind.name], is_new = _own_errand(instance, kind, planned.get(kind.name))
            changed.update([kind.name] * is_new)
    for depot in instance.depots:
        if isinstance(depot, Roadside) and depot.id in instance.goods_with:
            fetching = Fetching(instance, depot, errands)
            if fetching.lateness(fetched := fetching.least_late()):
                errands |= fetched
                changed.update(fetched)
    found = Lateness(errands={name: errands[name].stops for name in changed})
    for name, (_, route, badness) in errands.items():
        found.starts |= late_starts(instance, route, route.orders)
        if badness.overrun and route.kind.is_on_duty:
            found.ends[name] = route.end
    return found


def _own_errand(
    instance: Instance, kind: Fleet, planned: tuple[Sequence[str], Choices] | None
) -> tuple[Errand, bool]:
    """Also whether it differs from the plan."""
    on_board = {order.id: order for order in instance.goods_with.get(kind.name, ())}
    old = [id_ for id_ in (planned[0] if planned else ()) if id_ in on_board]
    orders = [on_board[id_] for id_ in dict.fromkeys([*old, *on_board])]
    kept = None
    if planned and len(old) == len(on_board):
        whole = judged(
            instance, kind, *keeping_stops(*planned, lambda n: planned[0][n] in instance.index)
        )
        if not (whole.badness.energy or whole.badness.faults or whole.badness.overrun):
            # Only its stops with what is on board concern a load that it might fetch.
            kept = whole._replace(
                stops=tuple(site.id for site in with_ends(instance, kind, orders))
            )
    if kept and not kept.badness.lateness:
        return kept, False
    new = completed(instance, kind, orders)
    if new.badness.lateness or new.badness.overrun:
        other = completed(instance, kind, sequenced(instance, kind, orders))
        new = min(new, other, key=lambda errand: errand.badness)
    return (kept, False) if kept and kept.badness[:-1] <= new.badness[:-1] else (new, True)
