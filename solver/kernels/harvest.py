"""Collecting the routes of good drafts, for set partitioning to choose from."""

from math import inf
from typing import Annotated, Any

from numpy.typing import NDArray

from e2e_solve.solver.compiled import Floats, Ints, Record, Struct, entry, kernel
from e2e_solve.solver.compiled.chance import scramble
from e2e_solve.solver.kernels.draft import Draft, longest_route
from e2e_solve.solver.kernels.routes import drive_trial, overload_of, route_cost
from e2e_solve.solver.kernels.snapshots import fill_trial

WORTH_REPEATING = 0.001  # a known route is reported again from a draft this much better


class Find(Record):
    key: int  # of the base and the set of customers
    variant: int  # the same, and the release under which their order was found
    cost: float
    merit: float  # the value of the best draft that held the route
    size: int  # with the base


class Harvest(Struct):
    seen: Annotated[NDArray[Any], Find.array_type()]  # by variant; collisions only cause repeats
    finds: Annotated[NDArray[Any], Find.array_type()]
    count: int
    sites: Ints  # the finds' routes, one after another
    size: int
    threshold: float  # drafts of a higher value are passed over


@entry
def site_key(site: int) -> int:
    return scramble(site + 1)


@kernel
def gather(draft: Draft, harvest: Harvest, value: float) -> None:
    for index in range(draft.route_slots):
        route = draft.routes[index]
        if route.in_use and not route.harvested and overload_of(draft, route.load) == 0:
            route.harvested = draft.kept_routes[index].harvested = True
            _gather_route(draft, harvest, index, value)


@kernel
def _gather_route(draft: Draft, harvest: Harvest, index: int, value: float) -> None:
    route = draft.routes[index]
    size = route.size + 1
    if harvest.count == len(harvest.finds) or harvest.size + size > len(harvest.sites):
        return
    key = 0
    for position in range(size):
        site = harvest.sites[harvest.size + position] = draft.stops[index, position].site
        key ^= site_key(site)
    release = draft.skeleton.bases[route.base].release if draft.network.timed else 0.0
    variant = key ^ scramble(-1 - int(release * 16))
    known = harvest.seen[variant % len(harvest.seen)]
    if known.variant != variant:
        known.key, known.variant, known.size = key, variant, size
        known.cost = known.merit = inf
    if route.cost < known.cost * (1 - 1e-9) or value < known.merit * (1 - WORTH_REPEATING):
        known.cost, known.merit = min(known.cost, route.cost), min(known.merit, value)
        harvest.finds[harvest.count] = known
        harvest.finds[harvest.count].cost = route.cost
        harvest.count += 1
        harvest.size += size


@entry
def price_routes(draft: Draft, sites: Ints, starts: Ints, ends: Ints, costs: Floats) -> None:
    """The cost of each route under the draft's skeleton; infinite where it cannot be driven."""
    for column in range(len(costs)):
        base, customers = sites[starts[column]], sites[starts[column] + 1 : ends[column]]
        costs[column] = inf
        if draft.skeleton.bases[base].open and len(customers) <= longest_route(draft):
            load = fill_trial(draft, 0, customers)
            distance = drive_trial(draft, 0, len(customers), base, inf)
            if distance < inf:
                costs[column] = route_cost(draft, base, distance, load)
