"""Contradictions between orders, kinds and bases: names that lead nowhere."""

from collections.abc import Iterator, Sequence

from e2e_solve.solver.model.fleet import ANYWHERE, Fleet
from e2e_solve.solver.model.sites import Customer, Depot, Garage, Satellite, Site
from e2e_solve.solver.model.validation import Fault, listed, shown

_NOT_FOR_TRUCKS = {
    "battery": "have a battery",
    "skills": "have skills",
    "max_orders": "have a limit on orders",
}
_ONLY_FOR_TRUCKS_UNDER_WAY = {
    "start_at": "start away from their depot",
    "end_at": "end away from their depot",
}


def reference_faults(
    sites: Sequence[Site], trucks: Sequence[Fleet], vehicles: Sequence[Fleet]
) -> Iterator[Fault]:
    """For sites and kinds whose own values are in order."""
    depots = [site.id for site in sites if isinstance(site, Depot)]
    satellites = [site.id for site in sites if isinstance(site, Satellite)]
    homes = [site.id for site in sites if isinstance(site, Depot | Satellite | Garage)]
    seen: set[str] = set()
    for position, kind in enumerate((*trucks, *vehicles)):
        is_truck = position < len(trucks)
        bases = "depot", depots
        if satellites and not is_truck:
            bases = "satellite or depot", [*satellites, *depots]
        seen = set() if position == len(trucks) else seen
        faults = [
            *_base_faults(kind, *bases),
            *(_truck_faults(kind) if is_truck else ()),
            *(_end_faults(kind, homes) if kind.under_way or not is_truck else ()),
        ]
        if kind.name in seen:
            faults.append(Fault("name", "this name is already used by another kind"))
        seen.add(kind.name)
        subject = f"kind {shown(kind.name)}" if kind.name else ""
        yield from (fault._replace(subject=subject, kind=position) for fault in faults)
    limited = {name for kind in (*trucks, *vehicles) for name, _ in kind.other_capacities}
    orders = (site for site in sites if isinstance(site, Customer))
    dimensions = limited.union(name for order in orders for name, _ in order.other_demands)
    for position, site in enumerate(sites):
        if isinstance(site, Customer):
            for fault in _order_faults(site, vehicles, limited):
                yield fault._replace(subject=f"customer {shown(site.id)}", site=position)
        elif isinstance(site, Satellite):
            for fault in _storage_faults(site, dimensions):
                yield fault._replace(subject=f"satellite {shown(site.id)}", site=position)


def _base_faults(kind: Fleet, noun: str, bases: list[str]) -> Iterator[Fault]:
    for base in kind.bases:
        if base not in bases:
            cause = f"its base {shown(base)} is not a {noun}"
            yield Fault("bases", f"{cause}; those are {listed(bases)}")


def _end_faults(kind: Fleet, homes: list[str]) -> Iterator[Fault]:
    for field, noun in ("start_at", "start"), ("end_at", "end"):
        site = getattr(kind, field)
        if (field, site) == ("end_at", ANYWHERE):
            if ANYWHERE in homes:
                yield Fault(field, f"its end {ANYWHERE!r} is also a site's id; rename that site")
        elif site and site not in homes:
            cause = f"its {noun} {shown(site)} is not a depot, satellite or garage"
            open_end = f", and {ANYWHERE!r} ends a route with its last service" * (noun == "end")
            yield Fault(field, f"{cause}; those are {listed(homes)}{open_end}")


def _truck_faults(kind: Fleet) -> Iterator[Fault]:
    barred = _NOT_FOR_TRUCKS | ({} if kind.under_way else _ONLY_FOR_TRUCKS_UNDER_WAY)
    for field, what in barred.items():
        if getattr(kind, field):
            yield Fault(field, f"trucks cannot {what}; only delivery vehicles can")
    if kind.reloads_anywhere:
        yield Fault("reloads", "trucks reload at their own depot; only vehicles can choose")


def _storage_faults(hub: Satellite, dimensions: set[str]) -> Iterator[Fault]:
    for name, _ in hub.other_storage:
        if name not in dimensions:
            cause = f"has a storage in {shown(name)}, but no order or kind has that dimension"
            yield Fault("other_storage", cause, name)


def _order_faults(order: Customer, vehicles: Sequence[Fleet], limited: set[str]) -> Iterator[Fault]:
    is_special = order.needs and order.is_placed
    if is_special and not any(set(order.needs) <= set(kind.skills) for kind in vehicles):
        unknown = [need for need in order.needs if all(need not in k.skills for k in vehicles)]
        needs = " and ".join(map(shown, unknown or order.needs)) + " together" * (not unknown)
        yield Fault("needs", f"needs {needs}, which no kind of vehicle has among its skills")
    for name, amount in order.other_demands:
        if amount and name not in limited:
            cause = f"has a demand in {shown(name)}, but no kind has a capacity in it"
            cause += "; give one kind at least a capacity of that name, or remove the demand"
            yield Fault("other_demands", cause, name)
