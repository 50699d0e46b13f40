"""Matrices for an instance from the roads of `--map` or `--osrm`."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.model import Instance, Matrices, Matrix, require_size
from e2e_solve.solver.model.validation import shown
from e2e_solve.solver.roads.map_file import MapFile
from e2e_solve.solver.roads.network import Access, find_access, places_of
from e2e_solve.solver.roads.router import PROFILES, NoRoadError, Position, Router, profile_of
from e2e_solve.solver.roads.server import Server
from e2e_solve.solver.roads.snapping import MAX_GAP_KM, refuse_far_sites, warn_of_gaps
from e2e_solve.solver.roads.stranded import name_stranded_sites

_MAX_CUT_OFF = 200  # with more places far from the network, it is the wrong map


def open_router(options: ReadOptions, profile: str) -> Router:
    if options.map and options.osrm:
        raise InputError("--map and --osrm both give the roads; choose one")
    return MapFile(options.map, profile) if options.map else Server(options.osrm or "", profile)


def on_roads(instance: Instance, options: ReadOptions) -> Instance:
    """With matrices for every kind that goes by car, bicycle or foot."""
    if instance.metric != "geographic" or not instance.real_units:
        option = "--map" if options.map else "--osrm"
        raise InputError(f"{option} needs sites with latitudes and longitudes, in real units")
    require_size(matrix_customers=len(instance.customers))
    wanted = dict.fromkeys(map(profile_of, instance.kinds))
    routers = {name: open_router(options, name) for name in wanted if name in PROFILES}
    numbers = {place: number for number, place in enumerate(places_of(instance))}
    place_of = [numbers[site.x, site.y] for site in instance.sites]
    found = {}
    with _naming_sites(instance):
        accesses = _accesses(instance, routers, place_of)
        for name, router in routers.items():
            tables, cut_off = router.tables(accesses[name].stops), accesses[name].gaps > MAX_GAP_KM
            found[name] = Matrices(*(_by_site(t, cut_off, place_of) for t in tables.values()))
    joined = {name: access.is_joined[place_of] for name, access in accesses.items()}
    if routers:
        name_stranded_sites(next(iter(routers.values())).source, instance, joined, found)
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


def stops_on_streets(instance: Instance, router: Router) -> dict[Position, Position]:
    """For each site's position, the one that `on_roads` measures from."""
    places = places_of(instance)
    return dict(zip(places, find_access(instance, router, router.gaps(places)).stops, strict=True))


@contextmanager
def _naming_sites(instance: Instance) -> Iterator[None]:
    try:
        yield
    except NoRoadError as error:
        site = next((site for site in instance.sites if (site.x, site.y) == error.position), None)
        if site is None:
            raise
        raise InputError(
            f"{error}. It finds no road near {shown(site.id)}, at latitude {site.y:g} and "
            f"longitude {site.x:g}; check its coordinates, and that the server's map covers it"
        ) from None


def _accesses(
    instance: Instance, routers: dict[str, Router], place_of: list[int]
) -> dict[str, Access]:
    """By profile. Refuses any site that is off the map."""
    places = places_of(instance)
    gaps = {name: np.array(router.gaps(places)) for name, router in routers.items()}
    if not gaps:
        return {}
    least = np.min(list(gaps.values()), axis=0)
    if len(far := np.flatnonzero(least > MAX_GAP_KM)) <= _MAX_CUT_OFF:
        for place in far:  # on an island, a site is on the map, yet cannot be reached
            least[place] = min(router.gap_to_any_road(places[place]) for router in routers.values())
    refuse_far_sites(next(iter(routers.values())).source, instance.sites, least[place_of])
    accesses = {name: find_access(instance, routers[name], gaps[name].tolist()) for name in gaps}
    for name, router in routers.items():
        delivers = name in map(profile_of, instance.vehicle_kinds)
        sites = instance.sites if delivers else (*instance.depots, *instance.satellites)
        moves = accesses[name].gaps[place_of[: len(sites)]]
        warn_of_gaps(f"{router.source}, by {name}", sites, moves)
    return accesses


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
