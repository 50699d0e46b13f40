"""Matrices for an instance from the roads of `--map` or `--osrm`."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.model import Fleet, Instance, Matrices, Matrix
from e2e_solve.solver.model.validation import shown
from e2e_solve.solver.roads.map_file import MapFile
from e2e_solve.solver.roads.router import PROFILES, Position, Router
from e2e_solve.solver.roads.server import Server
from e2e_solve.solver.roads.snapping import MAX_GAP_KM, refuse_far_sites, warn_of_gaps

_MAX_CUT_OFF = 200  # with more places far from the network, it is the wrong map


def profile_of(kind: Fleet) -> str:
    return kind.profile or "car"


def open_router(options: ReadOptions, profile: str) -> Router:
    if options.map and options.osrm:
        raise InputError("--map and --osrm both give the roads; choose one")
    return MapFile(options.map, profile) if options.map else Server(options.osrm or "", profile)


def on_roads(instance: Instance, options: ReadOptions) -> Instance:
    """With matrices for every kind that goes by car, bicycle or foot."""
    if instance.metric != "geographic" or not instance.real_units:
        option = "--map" if options.map else "--osrm"
        raise InputError(f"{option} needs sites with latitudes and longitudes, in real units")
    wanted = dict.fromkeys(map(profile_of, instance.kinds))
    routers = {name: open_router(options, name) for name in wanted if name in PROFILES}
    numbers: dict[Position, int] = {}  # many orders may share an address
    place_of = [numbers.setdefault((site.x, site.y), len(numbers)) for site in instance.sites]
    places = list(numbers)
    cut_off = _cut_off(instance, routers, places, place_of)
    found = {}
    for name, router in routers.items():
        tables = router.tables(places)
        found[name] = Matrices(*(_by_site(t, cut_off[name], place_of) for t in tables.values()))
    if options.osrm:
        _warn_if_alike(routers, found)
    profiles = dict(instance.profiles or {}) | found
    if "car" in found:  # it serves the kinds that name no profile too
        car = profiles.pop("car")
        return replace(instance, profiles=profiles, **vars(car))
    return replace(instance, profiles=profiles)


def require_known_profiles(instance: Instance) -> None:
    for kind in instance.kinds:
        if profile_of(kind) not in (*PROFILES, *(instance.profiles or ())):
            raise InputError(
                f"the fleet's profile {shown(kind.profile)} has no matrices of its own, and a map "
                f"has only {', '.join(PROFILES)}"
            )


def _cut_off(
    instance: Instance, routers: dict[str, Router], places: list[Position], place_of: list[int]
) -> dict[str, NDArray[np.bool_]]:
    """For each profile, the places that its network does not reach. Refuses any off the map."""
    gaps = {name: np.array(router.gaps(places)) for name, router in routers.items()}
    if not gaps:
        return {}
    least = np.min(list(gaps.values()), axis=0)
    if len(far := np.flatnonzero(least > MAX_GAP_KM)) <= _MAX_CUT_OFF:
        for place in far:  # on an island, a site is on the map, yet cannot be reached
            least[place] = min(router.gap_to_any_road(places[place]) for router in routers.values())
    refuse_far_sites(next(iter(routers.values())).source, instance.sites, least[place_of])
    for name, router in routers.items():
        delivers = name in map(profile_of, instance.vehicle_kinds)
        sites = instance.sites if delivers else (*instance.depots, *instance.satellites)
        warn_of_gaps(f"{router.source}, by {name}", sites, gaps[name][place_of[: len(sites)]])
    return {name: gap > MAX_GAP_KM for name, gap in gaps.items()}


def _by_site(table: Matrix, cut_off: NDArray[np.bool_], place_of: Sequence[int]) -> Matrix:
    table[cut_off, :] = table[:, cut_off] = np.inf
    np.fill_diagonal(table, 0)
    return table[np.ix_(place_of, place_of)]


def _warn_if_alike(routers: dict[str, Router], found: dict[str, Matrices]) -> None:
    """osrm-routed serves one profile, whichever a request names."""
    for first, second in combinations(found, 2):
        if np.array_equal(found[first].durations, found[second].durations):  # type: ignore[arg-type]
            warnings.warn(
                f"{routers[first].source}: gives the same times for {first} and {second}; name a "
                f"server for each, as in --osrm {first}=URL,{second}=URL",
                InputWarning,
                stacklevel=2,
            )
