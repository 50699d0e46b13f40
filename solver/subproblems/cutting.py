"""Cutting a plan into parts that lie together on the map, and somewhere else each time."""

from collections.abc import Iterator, Sequence
from math import ceil, pi
from random import Random

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.model import Matrix
from e2e_solve.solver.subproblems.atlas import Atlas, Numbers, Points
from e2e_solve.solver.subproblems.part import RoutingPart
from e2e_solve.solver.subproblems.routes import Delivery, Tour, orders_of

# For a first plan, a part takes the satellites within an ellipse. This many are tried around each
# centre, and they are this many times as long as wide.
SHAPES_TRIED = 8
SHAPE_RATIO = 1.6
# Missing the usual size by this share is as bad as an empty truck.
SIZE_LEEWAY = 0.7
# Trucks are to have this share of their room to spare, since the last of it is hard to use.
FULL_MARGIN = 0.002
# Routes from one base are cut into up to this many sectors. Narrower ones would be mostly border.
MOST_SECTORS = 12

NO_ORDERS: Numbers = np.zeros(0, np.intp)


def cut_by_routes(
    atlas: Atlas, deliveries: Sequence[Delivery], unserved: Numbers, count: int, random: Random
) -> list[RoutingPart]:
    """By the centres of the delivery routes. The trucks and the locked routes are in no part."""
    free = [each for each in deliveries if not each.is_locked]
    centres = np.concatenate([_centres(atlas, free), atlas.points[unserved]])
    sizes = np.array([len(each.orders) for each in free] + [1] * len(unserved))
    if len(bases := {each.base for each in free}) == 1:
        clusters = _sectors(centres - atlas.points[bases.pop()], sizes, count, random)
    else:
        clusters = _clusters(centres, sizes, count, random)
    parts = []
    for members in clusters:
        own = [free[member] for member in members[members < len(free)]]
        satellites = sorted({site for each in own for site in each.satellites})
        left_out = unserved[members[members >= len(free)] - len(free)]
        parts.append(RoutingPart(own, left_out, satellites, keeps_trucks=bool(atlas.satellites)))
    return parts


def cut_by_groups(
    atlas: Atlas,
    tours: Sequence[Tour],
    deliveries: Sequence[Delivery],
    unserved: Numbers,
    count: int,
    random: Random,
) -> list[RoutingPart]:
    """Between groups of satellites that share no truck and no vehicle, so each part has its own."""
    groups = _groups(atlas, tours, deliveries, unserved)
    centres = [atlas.points[group.satellites or _orders(group)].mean() for group in groups]
    sizes = np.array([group.size for group in groups])
    clusters = _clusters(np.array(centres), sizes, count, random)
    if not deliveries and len(groups) == len(atlas.satellites):
        loads = np.array([atlas.truckloads(group.unserved) for group in groups])
        clusters = _full_clusters(np.array(centres), sizes, loads, count, random)
    return [_united([groups[member] for member in members]) for members in clusters]


def sliced(atlas: Atlas, part: RoutingPart, most: float, random: Random) -> list[RoutingPart]:
    """A part without routes, as parts of up to `most` orders and one satellite each."""
    bases, slices = atlas.nearest_base[part.unserved], []
    for base in np.unique(bases).tolist():
        orders, satellites = part.unserved[bases == base], [base] * (base in atlas.satellites)
        sizes, count = np.ones(len(orders), np.intp), ceil(len(orders) / most)
        clusters = _clusters(atlas.points[orders], sizes, count, random)
        slices += [RoutingPart([], orders[members], satellites) for members in clusters]
    return slices


def _groups(
    atlas: Atlas, tours: Sequence[Tour], deliveries: Sequence[Delivery], unserved: Numbers
) -> list[RoutingPart]:
    """A route that touches no satellite is a group of its own, as is an order that needs none."""
    group_of = {site: [site] for site in atlas.satellites}
    routes: list[Tour | Delivery] = [*tours, *deliveries]
    for first, *others in (route.satellites for route in routes if route.satellites):
        for other in others:
            if group_of[other] is not group_of[first]:
                group_of[first].extend(absorbed := group_of[other])
                group_of.update(dict.fromkeys(absorbed, group_of[first]))
    leader = np.full(atlas.satellites.stop, -1)
    leader[atlas.satellites] = [group_of[site][0] for site in atlas.satellites]
    leader_of_order = leader[atlas.nearest_base[unserved]]
    groups = {
        site: RoutingPart([], unserved[leader_of_order == site], group_of[site])
        for site in atlas.satellites
        if leader[site] == site
    }
    direct = [RoutingPart([], np.array([order]), []) for order in unserved[leader_of_order < 0]]
    for delivery in deliveries:
        if delivery.satellites:
            groups[leader[delivery.satellites[0]]].deliveries.append(delivery)
        elif not delivery.is_locked:
            direct.append(RoutingPart([delivery], NO_ORDERS, []))
    for tour in tours:
        groups[leader[tour.satellites[0]]].tours.append(tour)
    return [*groups.values(), *direct]


def _united(groups: Sequence[RoutingPart]) -> RoutingPart:
    return RoutingPart(
        [delivery for group in groups for delivery in group.deliveries],
        np.concatenate([group.unserved for group in groups]),
        sorted(site for group in groups for site in group.satellites),
        [tour for group in groups for tour in group.tours],
    )


def _orders(part: RoutingPart) -> Numbers:
    return np.concatenate([part.unserved, orders_of(part.deliveries)])


def _centres(atlas: Atlas, deliveries: Sequence[Delivery]) -> Points:
    sizes = np.array([len(each.orders) for each in deliveries], np.intp)
    sums = np.add.reduceat(atlas.points[orders_of(deliveries)], sizes.cumsum() - sizes)
    return np.asarray(sums / sizes, complex)


def _clusters(
    points: Points, sizes: NDArray[np.intp], count: int, random: Random
) -> Iterator[Numbers]:
    """Up to `count` sets of positions in `points`, which are about equal in their sizes' sum."""
    waiting = [(np.arange(len(points)), count)]
    while waiting:
        members, count = waiting.pop()
        if count == 1 or len(members) <= 1:
            yield from [members] * bool(len(members))
            continue
        members = members[_along_an_axis(points[members], random).argsort(kind="stable")]
        first_count, totals = (count + random.randrange(2)) // 2, sizes[members].cumsum()
        cut = 1 + int(np.abs(totals[:-1] - totals[-1] * first_count / count).argmin())
        # Where sizes are coarse, the halves may be far from what was asked for.
        first_count = min(count - 1, max(1, round(count * totals[cut - 1] / max(1, totals[-1]))))
        waiting += (members[:cut], first_count), (members[cut:], count - first_count)


def _sectors(
    offsets: Points, sizes: NDArray[np.intp], count: int, random: Random
) -> Iterator[Numbers]:
    """As `_clusters`, by direction from a base. A far route passes the near ones in its sector.

    So they can trade customers, and spare room can move inwards, where it costs least.
    """
    order = np.angle(offsets * np.exp(2j * pi * random.random())).argsort(kind="stable")
    totals = sizes[order].cumsum()
    shares = [len(each) for each in np.array_split(range(count), min(count, MOST_SECTORS))]
    cuts = np.searchsorted(totals - sizes[order] / 2, totals[-1] * np.cumsum(shares[:-1]) / count)
    for sector, share in zip(np.split(order, cuts), shares, strict=True):
        yield from (
            sector[each] for each in _clusters(offsets[sector], sizes[sector], share, random)
        )


def _full_clusters(
    points: Points, sizes: NDArray[np.intp], loads: Matrix, count: int, random: Random
) -> Iterator[Numbers]:
    """As `_clusters`, but their `loads`, which are in trucks, come to just below whole numbers.

    Otherwise each part would leave half a truck empty. They are taken from the rim inwards.
    """
    left = np.arange(len(points))
    for parts_left in range(count, 1, -1):
        if len(left) < 2:
            break
        own, usual = points[left], sizes[left].sum() / parts_left
        apart = np.abs(own - own[np.abs(own - own.mean()).argmax()])
        choices = []
        for centre in own[apart.argsort(kind="stable")[: 1 + len(left) // parts_left]]:
            for _ in range(SHAPES_TRIED):
                offsets = (own - centre) * np.exp(2j * pi * random.random())
                order = np.hypot(offsets.real, SHAPE_RATIO * offsets.imag).argsort(kind="stable")
                members = left[order[:-1]]
                misfits = np.abs(sizes[members].cumsum() / max(1, usual) - 1)
                empty = -(loads[members].cumsum(axis=0).max(axis=1) * (1 + FULL_MARGIN)) % 1
                flaws = empty + (misfits / SIZE_LEEWAY) ** 2
                choices.append((flaws.min(), members[: flaws.argmin() + 1]))
        yield (members := min(choices, key=lambda choice: choice[0])[1])
        left = np.setdiff1d(left, members)
    yield left


def _along_an_axis(points: Points, random: Random) -> NDArray[np.float64]:
    """Of two random axes, the one along which they spread more. That keeps clusters compact."""
    turns = (np.exp(2j * pi * random.random()) for _ in range(2))
    return max(((points * turn).real for turn in turns), key=np.std)
