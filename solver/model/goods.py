"""Contradictions in where orders' goods are said to be, and in kinds that are under way."""

from collections.abc import Iterator, Mapping, Sequence

from e2e_solve.solver.model.fleet import Fleet
from e2e_solve.solver.model.sites import Customer, Depot, Roadside, Satellite, Site
from e2e_solve.solver.model.validation import Fault, listed, shown


def goods_faults(sites: Sequence[Site], kinds: Sequence[Fleet]) -> Iterator[Fault]:
    """For sites and kinds whose own values are in order."""
    places = {site.id: site for site in sites if isinstance(site, Depot | Satellite)}
    stores = _stores(list(places.values()))
    causes: dict[str, str] = {}
    for position, order in enumerate(sites):
        if isinstance(order, Customer) and (name := order.goods_at):
            if name not in causes:
                causes[name] = _why_not_at(name, places, stores, kinds)
            if causes[name]:
                cause = f"its goods are at {shown(name)}, {causes[name]}"
                yield Fault("goods_at", cause, name, f"customer {shown(order.id)}", position)
    for position, kind in enumerate(kinds):
        for cause in _under_way_problems(kind, places):
            yield Fault("under_way", cause, subject=f"kind {shown(kind.name)}", kind=position)


def _stores(places: Sequence[Site]) -> list[str]:
    """With trucks, goods cannot be bound to one depot of several."""
    depots = [site for site in places if not isinstance(site, Satellite | Roadside)]
    has_trucks = any(isinstance(site, Satellite) for site in places)
    return [site.id for site in places if not (has_trucks and len(depots) > 1 and site in depots)]


def _why_not_at(
    name: str, places: Mapping[str, Site], stores: Sequence[str], kinds: Sequence[Fleet]
) -> str:
    named = [kind for kind in kinds if kind.name == name]
    if len(named) + (name in places) > 1:
        return "which is the name of more than one site or kind; rename one"
    if named and named[0].count != 1:
        return "but that kind's count is not 1; give the vehicle that has them a row of its own"
    if named or name in stores:
        return ""
    if name in places:
        return "but trucks may load at any depot; leave it empty for goods that have not left one"
    choices = [*stores, *(kind.name for kind in kinds if kind.count == 1 and kind.name)]
    return f"which is neither a hub nor a kind whose count is 1; those are {listed(choices)}"


def _under_way_problems(kind: Fleet, places: Mapping[str, Site]) -> Iterator[str]:
    if kind.under_way is None:
        return
    if not (kind.count == 1 and kind.name and kind.bases and kind.end_at):
        yield "it is under way, so it needs a name, a count of 1, its bases and an end"
    if not isinstance(places.get(kind.start_at), Roadside):
        yield "it is under way, so it must start at a roadside"
    for hub, _ in kind.under_way.unloads:
        if not isinstance(places.get(hub), Satellite):
            yield f"it unloads at {shown(hub)}, which is not a satellite"
