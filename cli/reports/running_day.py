"""What is said of a day that has begun: where goods are, who fetches them, and what is late."""

from collections.abc import Iterator

from e2e_solve.cli.reports.findings import Findings
from e2e_solve.solver.checker import Route
from e2e_solve.solver.checker.delays import Delay
from e2e_solve.solver.checker.roadsides import is_breakdown, place_name
from e2e_solve.solver.checker.routes import orders_of
from e2e_solve.solver.checker.usage import bulk_of
from e2e_solve.solver.model import Customer, Fleet, Instance
from e2e_solve.solver.model.units import counted, rounded


def whereabouts(instance: Instance, order: Customer) -> str:
    """Such as "on board van 3". Empty for goods that have not been moved."""
    holder = instance.holder_of(order)
    if holder is None:
        return ""
    if isinstance(holder, Fleet):
        return f"on board {holder.name}"
    return f"{'with' if is_breakdown(holder) else 'in'} {place_name(holder)}"


def on_board(findings: Findings, route: Route) -> list[Customer]:
    return findings.instance.goods_with.get(route.kind.name, [])


def riding_back(route: Route) -> float:
    return rounded(route.kind.under_way.returns) if route.kind.under_way else 0.0


def load_words(findings: Findings, route: Route) -> Iterator[str]:
    """What a route has before it loads anything."""
    if orders := on_board(findings, route):
        goods = findings.goods(sum(order.demand for order in orders), bulk_of(orders))
        yield f"On board: {goods} in {counted(len(orders), 'order')}"
    if returns := riding_back(route):
        yield f"Rides back: {findings.goods(returns)} of pickups or cancelled goods"


def delay_at(findings: Findings, route: Route, stop: int) -> Delay | None:
    return findings.delays.get((route.name, route.visits[stop].site.id, False))


def late_end(findings: Findings, route: Route) -> Delay | None:
    return findings.delays.get((route.name, route.visits[-1].site.id, True))


def late_words(findings: Findings, route: Route, stop: int) -> list[str]:
    """The last stop of an open route can be late in both ways."""
    end = late_end(findings, route) if stop == len(route.visits) - 1 else None
    leads = {"Late by": delay_at(findings, route, stop), "Ends late by": end}
    return [f"{lead} {late_by(findings, delay)}" for lead, delay in leads.items() if delay]


def notices(findings: Findings) -> list[str]:
    """What a dispatcher must act on, although it breaks no rule."""
    return [*_breakdowns(findings), *(_lateness(findings, each) for each in findings.report.delays)]


def _breakdowns(findings: Findings) -> Iterator[str]:
    for site in filter(is_breakdown, findings.instance.depots):
        fetches = [
            f"{route.name} fetches {len(orders_of(trip))} at {findings.units.time(trip[0].arrival)}"
            for route in findings.vehicles
            for trip in route.trips
            if trip[0].site is site
        ]
        held = counted(len(findings.instance.goods_with.get(site.id, ())), "order")
        yield f"The {place_name(site)} holds {held}: {', '.join(fetches) or 'no route goes there'}"


def _lateness(findings: Findings, delay: Delay) -> str:
    named = f" ({delay.site.name})" * (delay.site.name not in ("", delay.site.id))
    what = "ends" if delay.is_end else f"serves {delay.site.id}{named}"
    when = findings.units.time(delay.time)
    return f"Late by {late_by(findings, delay)}: {delay.route} {what} at {when}"


def late_by(findings: Findings, delay: Delay) -> str:
    """A driver has no use for fractions of a minute."""
    is_real = findings.units.real
    return findings.units.duration(max(1, round(delay.late_by)) if is_real else delay.late_by)
