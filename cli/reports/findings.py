"""What every kind of report says about a plan."""

import re
from collections import Counter
from colorsys import hls_to_rgb
from dataclasses import replace
from datetime import date
from functools import cached_property
from math import inf
from typing import NamedTuple

from e2e_solve.cli.reports.contact import Topic, topic_of
from e2e_solve.cli.reports.hub_stock import Stock, stocks_at_hubs
from e2e_solve.cli.reports.loading import Loading
from e2e_solve.solver.checker import Route, check
from e2e_solve.solver.checker.costs import LABELS
from e2e_solve.solver.checker.diagnosis import shortfall
from e2e_solve.solver.checker.reasons import Reason, reasons_left_out
from e2e_solve.solver.checker.roadsides import is_breakdown
from e2e_solve.solver.checker.routes import Schedule
from e2e_solve.solver.checker.rules import misstated_cost
from e2e_solve.solver.checker.summary import rest_of_day_notice
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.usage import Bulk, Usage, usage_of
from e2e_solve.solver.formats.tables.vocabulary import DELIVERY_DATES, simplified
from e2e_solve.solver.model import Instance, Site
from e2e_solve.solver.model.features import hub_features_of
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.rest_of_day import after
from e2e_solve.solver.model.units import Units, counted, number, rounded

TRUCK_COLOUR = "#1f2933"
GOLDEN_TURN = 0.381966  # keeps any run of hues far apart
MAX_OTHER_DETAILS = 6  # the dozens of columns of some exports would bury a driver's notes
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Cost(NamedTuple):
    label: str
    amount: float
    is_included: bool = False  # in the one before


class Findings:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        instance = after(instance, plan.situations)
        self.instance, self.plan = instance, plan
        # Reports show the true cost, so a stated one that is wrong is only remarked on.
        self.report = check(instance, replace(plan, cost=None))
        self.delays = {(d.route, d.site.id, d.is_end): d for d in self.report.delays}
        self.units = Units(instance.real_units)
        self.load_units = dict(instance.load_units)
        self.has_hub_features = bool(hub_features_of(instance))
        self.has_other_ends = any(kind.end_at for kind in instance.vehicle_kinds)
        self.has_breaks = any(kind.break_time for kind in instance.kinds)
        self.has_overtime = any(kind.regular_duration < inf for kind in instance.kinds)
        self._schedule = Schedule(self.report.trucks, self.report.vehicles)
        self.loading = Loading(instance, self._schedule)
        self.trucks = [route for route in self.loading.trucks if route.visits]
        self.vehicles = [route for route in self.report.vehicles if route.visits]
        self.routes = [*self.trucks, *self.vehicles]
        self.visited = Counter(visit.site.id for route in self.routes for visit in route.visits)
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

    @cached_property
    def dateline(self) -> str:
        return ". ".join(filter(None, (rest_of_day_notice(self.instance), self._date())))

    def _date(self) -> str:
        """The day that the orders state. Failing that today's, which tells an old sheet apart."""
        details = {pair for order in self.instance.customers for pair in order.details}
        stated = {text for head, text in details if text and simplified(head) in DELIVERY_DATES}
        if day := self.instance.date or (stated.pop() if len(stated) == 1 else ""):
            return f"For {day}"
        return f"Written on {date.today().isoformat()}"

    @cached_property
    def other_headings(self) -> set[str]:
        """Of the carried columns that are no address, phone number or note."""
        carried = {heading for site in self.instance.sites for heading, _ in site.details}
        return {heading for heading in carried if topic_of(heading) == "other"}

    @property
    def note_topics(self) -> list[Topic]:
        """What drivers get as notes."""
        return ["note", "other"] if len(self.other_headings) <= MAX_OTHER_DETAILS else ["note"]

    @property
    def unit_notice(self) -> str:
        """For tables whose headings programs read, and which so cannot name the units."""
        units = [f"{name or 'loads'} in {unit}" for name, unit in self.load_units.items()]
        return f"Units: {', '.join(units)}." if units else ""

    def goods(self, quantity: float, bulk: Bulk | None = None) -> str:
        """A load in all its dimensions, such as "12 kg (volume 0.4 m3)"."""
        others = ", ".join(self.amount_in(*pair) for pair in (bulk or {}).items() if pair[1])
        return self.amount_in("", quantity) + (f" ({others})" if others else "")

    def amount_in(self, dimension: str, amount: float) -> str:
        unit = self.load_units.get(dimension, "")
        name = "" if dimension == unit else dimension
        return " ".join(filter(None, (name, number(amount), unit)))

    @cached_property
    def stocks(self) -> list[Stock]:
        return stocks_at_hubs(self.instance, self._schedule, self.loading)

    def stock_summary(self, stock: Stock) -> str:
        name, (time, amount) = stock.dimension.name, stock.peak
        if not rounded(amount):
            return f"Stores no {name or 'goods'}: all that is unloaded leaves at once"
        fullest = f"Fullest at {self.units.time(time)}, with {self.amount_in(name, amount)}"
        if stock.storage == inf:
            return fullest
        storage = " ".join(filter(None, (number(stock.storage), self.load_units.get(name))))
        return f"{fullest}; its storage is {'only ' * exceeds(amount, stock.storage)}{storage}"

    def usage(self, *routes: Route) -> Usage:
        return usage_of(routes, self.loading.bulk_on_trucks)

    def costs(self) -> list[Cost]:
        """The parts that cost something. Overtime follows the hours that it is a part of."""
        echelons = {LABELS["truck_time"]: self.trucks, LABELS["vehicle_time"]: self.vehicles}
        costs = []
        for label, amount in self.report.itemised():
            costs.append(Cost(label, amount))
            routes = echelons.get(label, [])
            if extra := rounded(sum(r.kind.overtime_cost_per_time * r.overtime for r in routes)):
                costs.append(Cost("Of that, extra for overtime", extra, is_included=True))
        return costs

    def remarks(self) -> list[str]:
        """Every broken rule, then who is left out and why."""
        reasons = shortfall(self.instance, self.plan) if self.report.missing else []
        stale = misstated_cost(self.plan.cost, self.report.cost)
        return [*self.report.violations, *stale, *reasons]

    @cached_property
    def reasons(self) -> dict[str, Reason]:
        """By id, for each order that is left out."""
        return reasons_left_out(self.instance, self.plan)


def kind_of(site: Site) -> str:
    return "breakdown" if is_breakdown(site) else type(site).__name__.lower()


def printable(text: str) -> str:
    """Without the characters that XML, and so pictures and workbooks, cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def _colour(position: int) -> str:
    hue = (0.58 + position * GOLDEN_TURN) % 1
    lightness = (0.42, 0.52, 0.34)[position % 3] - 0.07 * (0.1 < hue < 0.52)  # greens look paler
    return "#" + "".join(f"{round(255 * part):02x}" for part in hls_to_rgb(hue, lightness, 0.68))
