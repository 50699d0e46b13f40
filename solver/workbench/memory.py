"""Allocating what kernels work on. Sizes are upper bounds; pages never written cost nothing."""

import mmap
from math import ceil, prod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from e2e_solve.solver.compiled.chance import Chance
from e2e_solve.solver.kernels.charging import Detour, Detours
from e2e_solve.solver.kernels.draft import Draft, Offer, Prices, Route, Snapshot, Stop
from e2e_solve.solver.kernels.greedy import Candidate, Shortlist
from e2e_solve.solver.kernels.harvest import Find, Harvest
from e2e_solve.solver.kernels.labelling import Label, Labeller, Memo, Waypoint
from e2e_solve.solver.kernels.local_search import Descent
from e2e_solve.solver.kernels.network import SLACK, Network, customer_count, is_two_echelon
from e2e_solve.solver.kernels.skeleton import Base, Skeleton, Visit

OVERLOAD_ROOM = 3  # customers that an overloaded route may have beyond the most that fit
MEMOS_PER_SITE = 200
MOST_LABELS = 1 << 20
MOST_DETOURS = 1 << 21
REMEMBERED_ROUTES = 1 << 16
FINDS_PER_HARVEST = 1 << 14


def blank(*shape: int, dtype: DTypeLike = np.int32) -> NDArray[Any]:
    """Zeros in small pages. NumPy's huge pages would make a sparsely used array resident."""
    count = prod(shape)
    size = max(1, count * np.dtype(dtype).itemsize)
    return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), dtype, count).reshape(shape)


def new_detours(network: Network) -> Detours:
    return Detours(
        listed=blank(MOST_DETOURS, dtype=Detour.dtype),
        count=1,
        start=blank(len(network.sites), len(network.sites)),
        close_exits=blank(network.first_customer),
    )


def new_labeller(network: Network, detours: Detours) -> Labeller:
    return Labeller(
        memos=blank(1 << (MEMOS_PER_SITE * len(network.sites)).bit_length(), dtype=Memo.dtype),
        path=Waypoint.zeros(customer_count(network) + 2),
        labels=blank(MOST_LABELS, dtype=Label.dtype),
        detours=detours,
    )


def new_draft(network: Network, detours: Detours, chance: Chance, prices: Prices) -> Draft:
    customers, sites = customer_count(network), len(network.sites)
    slots = min(network.vehicles.count, customers)
    lightest = np.sort(network.sites["demand"][network.first_customer :]).cumsum()
    width = int((lightest <= network.vehicles.capacity + SLACK).sum()) + OVERLOAD_ROOM
    routes = Route.zeros(slots)
    routes["base"] = network.first_base
    skeleton = Skeleton(
        visits=Visit.zeros(most_visits(network)), bases=Base.zeros(network.first_station)
    )
    return Draft(
        network=network,
        skeleton=skeleton,
        labeller=new_labeller(network, detours),
        chance=chance,
        prices=prices,
        best=new_snapshot(network),
        routes=routes,
        kept_routes=routes.copy(),
        stops=blank(slots, width + 2, dtype=Stop.dtype),
        kept_stops=blank(slots, width + 2, dtype=Stop.dtype),
        route_of=blank(sites),
        position_of=blank(sites),
        absent=blank(customers),
        kept_absent=blank(customers),
        pending=blank(customers),
        touched=blank(slots),
        offers=Offer.zeros(1 + 2 * (customers + slots + network.first_station)),
        listed=blank(slots + 1),
        listed_at=blank(slots + 1, dtype=np.int64),
        wide_surveys=customers,  # all of them, until a search narrows its surveys
        trials=blank(2, width),
        sort_keys=np.zeros(customers),
        focus=blank(customers),
    )


def most_visits(network: Network) -> int:
    """Twice what tours need if no satellites share trucks in a ring, which never pays."""
    if not is_two_echelon(network):
        return 0
    satellites = network.first_station - network.first_base
    truckloads = ceil(network.sites["demand"].sum() / network.trucks.capacity)
    return 4 * (min(truckloads, network.trucks.count) + 2 * satellites + 2)


def new_snapshot(network: Network) -> Snapshot:
    return Snapshot(tours=blank(most_visits(network)), routes=blank(2 * customer_count(network)))


def new_descent(neighbourhoods: list[int], granularity: int, *, shuffled: bool) -> Descent:
    return Descent(
        neighbourhoods=np.array(neighbourhoods, np.int32),
        searched_at=np.zeros(len(neighbourhoods), np.int32),
        granularity=granularity,
        shuffled=shuffled,
        most_changes=np.inf,
    )


def new_harvest() -> Harvest:
    return Harvest(
        seen=blank(REMEMBERED_ROUTES, dtype=Find.dtype),
        finds=blank(FINDS_PER_HARVEST, dtype=Find.dtype),
        sites=blank(16 * FINDS_PER_HARVEST),
    )


def new_shortlist(draft: Draft, **settings: Any) -> Shortlist:
    most = len(draft.pending) * (len(draft.routes) + 1)
    return Shortlist(candidates=blank(most + 1, dtype=Candidate.dtype), dearest=np.inf, **settings)
