"""What a stop is to its route, where the checker's visit does not say."""

from e2e_solve.solver.checker import Route, Visit
from e2e_solve.solver.checker.roadsides import is_standing_place, loading_trips
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.model import Customer


def is_end(route: Route, stop: int) -> bool:
    """Whether the route only arrives there. An open route has no such stop."""
    return stop == len(route.visits) - 1 and not route.is_open


def bases_used(route: Route) -> list[str]:
    """The id of each site where it loads, once."""
    return list(dict.fromkeys(trip[0].site.id for trip in loading_trips(route)))


def loads_at(route: Route, stop: int) -> bool:
    """A first trip may begin without a loading, with what is on board."""
    visit = route.visits[stop]
    if stop or not visit.begins_trip:
        return visit.begins_trip
    return len(loading_trips(route)) == len(route.trips)


def stay_at(route: Route, stop: int) -> range:
    """The stop itself, or all those in a row at which a truck hands over goods at that hub."""

    def goes_on(stop: int) -> bool:
        pair = route.visits[stop - 1 : stop + 1] if 1 < stop < len(route.visits) - 1 else ()
        is_unloading = all(visit.unloads and not visit.begins_trip for visit in pair)
        return bool(pair) and is_unloading and pair[0].site is pair[1].site

    first, end = stop, stop + 1
    while goes_on(first):
        first -= 1
    while goes_on(end):
        end += 1
    return range(first, end)


def stays(route: Route) -> list[range]:
    return list(dict.fromkeys(stay_at(route, stop) for stop in range(len(route.visits))))


def stays_on(route: Route, stop: int) -> bool:
    """Whether a truck is still where it made the hand-over before."""
    return stay_at(route, stop).start < stop


def window_in_use(visit: Visit) -> tuple[float, float]:
    """The first that is still open when the work starts. If it is late for all, the last."""
    site = visit.site
    windows = site.all_windows if isinstance(site, Customer) else ((site.ready, site.due),)
    return next((window for window in windows if not exceeds(visit.start, window[1])), windows[-1])


def setup_time(route: Route, stop: int) -> float:
    visit, before = route.visits[stop], route.visits[stop - 1]
    if not (stop and isinstance(visit.site, Customer)):
        return 0.0
    has_stopped = isinstance(before.site, Customer) or is_standing_place(before.site)
    is_parked = has_stopped and before.distance == visit.distance
    return 0.0 if is_parked else min(visit.site.setup, visit.start - visit.arrival)


def work_end(visit: Visit) -> float:
    """A break may follow it, or the wait for a departure that the plan states."""
    return visit.start + visit.work
