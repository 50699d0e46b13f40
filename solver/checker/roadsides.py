"""What people call the places and loads of a day that has begun."""

import re
from math import inf

from e2e_solve.solver.checker.routes import Route, Visit, carried_on, is_on_board
from e2e_solve.solver.model import Customer, Roadside, Site

_WHOSE = re.compile(r"^(?:truck|vehicle) \d+ at ")


def is_breakdown(site: Site) -> bool:
    """A load waits there for as long as it takes, whereas a route goes on at a fixed time."""
    return isinstance(site, Roadside) and site.due == inf


def is_standing_place(site: Site) -> bool:
    """Where a truck or vehicle that has set out goes on from."""
    return isinstance(site, Roadside) and not is_breakdown(site)


def place_name(site: Site) -> str:
    """Its id, but "M0123" for a route that goes on there, or "broken vehicle 3 at M0123"."""
    if not isinstance(site, Roadside):
        return site.id
    return f"broken {site.id}" if is_breakdown(site) else _WHOSE.sub("", site.id)


def loaded_for(route: Route, trip: list[Visit]) -> list[Customer]:
    """The orders of a trip that are not on board from the start."""
    return [order for order in carried_on(trip) if not is_on_board(route.kind, order)]


def loading_trips(route: Route) -> list[list[Visit]]:
    """All but a first trip that only brings what is on board."""
    first, *later = trips = route.trips or [[]]
    if not first:
        return []
    has_its_load = (
        first[0] is route.visits[0] and carried_on(first) and not loaded_for(route, first)
    )
    return later if has_its_load or is_standing_place(first[0].site) else trips
