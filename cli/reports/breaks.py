"""A route's break, and how it lies to the work at its stop."""

from typing import Literal, NamedTuple

from e2e_solve.cli.reports.loading import brings_goods
from e2e_solve.cli.reports.stops import setup_time, window_in_use, work_end
from e2e_solve.solver.checker import Route, Visit
from e2e_solve.solver.checker.roadsides import is_standing_place
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.model import Customer, Station
from e2e_solve.solver.model.units import Units

Placing = Literal["before", "after", "while waiting", "while charging"]


class Rest(NamedTuple):
    stop: int
    visit: Visit
    start: float
    end: float
    placing: Placing

    @property
    def comes_first(self) -> bool:
        """Whether it is over when the work starts."""
        return self.placing in ("before", "while waiting")

    @property
    def occasion(self) -> str:
        """Such as "after unloading" or "while charging"."""
        if is_standing_place(self.visit.site):
            return "before going on"
        if self.placing in ("before", "after"):
            return f"{self.placing} {_work_at(self.visit)}"
        return self.placing

    def times(self, units: Units) -> str:
        return f"{units.time(self.start)} to {units.time(self.end)}"

    def words(self, units: Units) -> str:
        return f"Break {self.times(units)}, {self.occasion}"


def rest_of(route: Route) -> Rest | None:
    return next(filter(None, (rest_at(route, stop) for stop in range(len(route.visits)))), None)


def rest_at(route: Route, stop: int) -> Rest | None:
    visit = route.visits[stop]
    start, end = visit.break_start, visit.break_end
    if start is None or end is None:
        return None
    return Rest(stop, visit, start, end, _placing(route, stop, start, end))


def setup_end(route: Route, stop: int) -> float:
    """A break before or amid the set-up puts it off."""
    end, rest = route.visits[stop].arrival + setup_time(route, stop), rest_at(route, stop)
    return end + (rest.end - rest.start if rest and exceeds(end, rest.start) else 0.0)


def _placing(route: Route, stop: int, start: float, end: float) -> Placing:
    visit = route.visits[stop]
    if exceeds(end, visit.start):
        is_charging = isinstance(visit.site, Station) and exceeds(work_end(visit), start)
        return "while charging" if is_charging else "after"
    # It fills a wait if the work could not have started any sooner without it.
    opens, _ = window_in_use(visit)
    free = max(end, visit.arrival + setup_time(route, stop) + end - start)
    is_held = exceeds(visit.start, free) or not exceeds(visit.start, opens)
    return "while waiting" if is_held else "before"


def _work_at(visit: Visit) -> str:
    if visit.begins_trip:
        return "loading"
    if isinstance(visit.site, Customer):
        return "delivering" if brings_goods(visit.site) else "collecting"
    return "charging" if isinstance(visit.site, Station) else "unloading"
