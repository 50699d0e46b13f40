"""Moving sites from a street that leads nowhere to the nearest one that joins the others.

OSRM does so itself only on a large map, and there only for the smallest scraps of road.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress, product
from math import cos, radians, sin
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.model import EARTH_RADIUS_KM, Instance, distances_from
from e2e_solve.solver.roads.moved_places import add_moves, read_moves
from e2e_solve.solver.roads.router import Position, RefusedError, Router
from e2e_solve.solver.roads.snapping import MAX_GAP_KM

_SAMPLED_PLACES = 24
_CLEAR_MAJORITY = 5  # so many sampled places, if they are most, show which network is the main one
_PROBED_PLACES = 3
_RING_RADII_KM = (0.1, 0.25, 0.5, 0.9)
_RING_POINTS = 8
_NEAREST_COUNTS = (20, 100, 500, 2000)
_FIRST_BATCH = 6  # of candidates; few, since one of the first often connects
_NUDGE_KM = 0.003


class Access(NamedTuple):
    """For each of an instance's places, where vehicles of one profile stop."""

    stops: list[Position]  # what OSRM is asked for
    gaps: NDArray[np.float64]  # km from the place to the street
    is_joined: NDArray[np.bool_]  # there is a way there and back from the main network


def places_of(instance: Instance) -> list[Position]:
    """Each once, since many orders may share an address."""
    return list(dict.fromkeys((site.x, site.y) for site in instance.sites))


def find_access(instance: Instance, router: Router, gaps: Sequence[float]) -> Access:
    """`gaps` are those of `router.gaps` for the instance's places."""
    places = places_of(instance)
    access = Access(list(places), np.array(gaps), np.zeros(len(places), dtype=bool))
    near = np.flatnonzero(access.gaps <= MAX_GAP_KM)
    if not len(near):
        return access
    anchor = _on_main_network(router, [places[place] for place in near])
    access.is_joined[near] = router.round_trips(anchor, [places[place] for place in near])
    _join_other_networks(instance, router, access)
    stranded = [place for place in near if not access.is_joined[place]]
    moves = _moves(router, anchor, [places[place] for place in stranded])
    for place in stranded:
        if stop := moves.get(places[place]):
            access.stops[place], access.is_joined[place] = stop, True
            access.gaps[place] = _km(places[place], stop)
    return access


def _moves(router: Router, anchor: Position, stranded: list[Position]) -> dict[Position, Position]:
    """To the nearest street that joins the anchor, for each place that has one."""
    kept = read_moves(router.moves_file) if router.moves_file and stranded else {}
    known = [place for place in stranded if place in kept]
    # An earlier run may have had its sites on another network.
    still_join = router.round_trips(anchor, [kept[place] for place in known]) if known else []
    moves = {place: kept[place] for place in compress(known, still_join)}
    wanted, found = [place for place in stranded if place not in moves], {}
    for place in router.with_progress(wanted, "searches for a street that connects are done"):
        if stop := _nearest_joined(router, anchor, place):
            found[place] = stop
    if router.moves_file and found:
        add_moves(router.moves_file, found)
    return moves | found


def _on_main_network(router: Router, places: list[Position]) -> Position:
    """A position on the network that joins most places, or most streets around a few of them."""
    sample = places[:: -(-len(places) // _SAMPLED_PLACES)]
    sizes = _network_sizes(router, sample)
    if sizes.max() < len(sample) and sizes.max() < max(_CLEAR_MAJORITY, len(sample) / 2):
        around = (point for place in sample[:_PROBED_PLACES] for point in _around(router, place))
        sample = list(dict.fromkeys([*sample, *around]))
        sizes = _network_sizes(router, sample)
    return sample[sizes.argmax()]


def _network_sizes(router: Router, positions: list[Position]) -> NDArray[np.int64]:
    has_road = np.isfinite(router.tables(positions)["durations"])
    return (has_road & has_road.T).sum(axis=1)


def _join_other_networks(instance: Instance, router: Router, access: Access) -> None:
    """Where each bank of a river has a depot and sites of its own, nobody is moved across."""
    depots = [access.stops.index((depot.x, depot.y)) for depot in instance.depots]
    if not access.is_joined[depots].any():
        return
    for depot in depots:
        if not access.is_joined[depot] and access.gaps[depot] <= MAX_GAP_KM:
            others = np.flatnonzero(~access.is_joined & (access.gaps <= MAX_GAP_KM))
            found = router.round_trips(access.stops[depot], [access.stops[n] for n in others])
            access.is_joined[others] = found if sum(found) > 1 else False


def _nearest_joined(router: Router, anchor: Position, place: Position) -> Position | None:
    tried: set[Position] = set()
    for candidates in _candidates(router, place):
        size = _FIRST_BATCH
        fresh = sorted((_km(place, each), each) for each in set(candidates) - tried)
        within = [each for km, each in fresh if km <= MAX_GAP_KM]
        tried.update(candidates)
        while within:
            batch, within, size = within[:size], within[size:], 2 * size
            if any(found := router.round_trips(anchor, batch)):
                return batch[found.index(True)]
    return None


def _candidates(router: Router, place: Position) -> Iterator[list[Position]]:
    """Points on streets: ever more of the nearest, and last, as OSRM lists only so many, rings."""
    for most in sorted({min(most, router.max_positions) for most in _NEAREST_COUNTS}):
        nearest = _nearest(router, place, most)
        # A point that is listed twice is a junction, where OSRM may pick the dead end once more.
        junctions = [point for point, count in Counter(nearest).items() if count > 1]
        beside = (_moved(point, _NUDGE_KM, turn / 4) for point in junctions for turn in range(4))
        yield [*nearest, *beside]
        if not nearest or _km(place, nearest[-1]) > MAX_GAP_KM:
            return
    yield list(_around(router, place))


def _around(router: Router, place: Position) -> Iterator[Position]:
    for radius, step in product(_RING_RADII_KM, range(_RING_POINTS)):
        yield from _nearest(router, _moved(place, radius, step / _RING_POINTS), 1)


def _nearest(router: Router, position: Position, most: int) -> list[Position]:
    """Nothing if the server refuses: it may look only so far, or offer tables alone."""
    with suppress(RefusedError):
        return router.nearest(position, most)
    return []


def _moved(position: Position, km: float, turns: float) -> Position:
    (lon, lat), bearing = position, radians(360 * turns)
    degrees = km / (radians(1) * EARTH_RADIUS_KM)
    east = degrees * sin(bearing) / max(cos(radians(lat)), 0.01)
    north = min(max(lat + degrees * cos(bearing), -90), 90)
    return round((lon + east + 180) % 360 - 180, 6), round(north, 6)


def _km(origin: Position, target: Position) -> float:
    return float(distances_from(*origin, np.array(target[0]), np.array(target[1]), "geographic"))
