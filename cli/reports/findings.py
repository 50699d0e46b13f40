"""What every kind of report says about a plan."""

import re
from colorsys import hls_to_rgb

from e2e_solve.cli.reports.loading import Loading
from e2e_solve.solver.checker import Route, check
from e2e_solve.solver.checker.diagnosis import shortfall
from e2e_solve.solver.checker.routes import Schedule
from e2e_solve.solver.checker.usage import Usage, usage_of
from e2e_solve.solver.model import Instance, Site
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.units import Units, counted

TRUCK_COLOUR = "#1f2933"
GOLDEN_TURN = 0.381966  # keeps any run of hues far apart
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Findings:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        self.report = check(instance, plan)
        self.units = Units(instance.real_units)
        self.loading = Loading(instance, Schedule(self.report.trucks, self.report.vehicles))
        self.trucks = [route for route in self.loading.trucks if route.visits]
        self.vehicles = [route for route in self.report.vehicles if route.visits]
        self.routes = [*self.trucks, *self.vehicles]
        self.visited = {visit.site.id for route in self.routes for visit in route.visits}
        self.left_out = [site for site in instance.customers if site.id not in self.visited]
        self.declined = [site for site in self.left_out if site.penalty is not None]
        self.colours = {route.name: TRUCK_COLOUR for route in self.trucks} | {
            route.name: _colour(position) for position, route in enumerate(self.vehicles)
        }

    @property
    def headline(self) -> str:
        if self.report.violations:
            return f"INFEASIBLE PLAN: {counted(len(self.report.violations), 'broken rule')}"
        if self.report.missing:
            everyone = counted(len(self.instance.customers), "customer")
            return f"PARTIAL PLAN: {self.report.missing} of {everyone} not served"
        return "Feasible plan"

    def usage(self, *routes: Route) -> Usage:
        return usage_of(routes, self.loading.bulk_on_trucks)

    def remarks(self) -> list[str]:
        """Every broken rule, then who is left out and why."""
        reasons = shortfall(self.instance, self.plan) if self.report.missing else []
        return [*self.report.violations, *reasons]


def kind_of(site: Site) -> str:
    return type(site).__name__.lower()


def printable(text: str) -> str:
    """Without the characters that XML, and so pictures and workbooks, cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def _colour(position: int) -> str:
    hue = (0.58 + position * GOLDEN_TURN) % 1
    lightness = (0.42, 0.52, 0.34)[position % 3] - 0.07 * (0.1 < hue < 0.52)  # greens look paler
    return "#" + "".join(f"{round(255 * part):02x}" for part in hls_to_rgb(hue, lightness, 0.68))
