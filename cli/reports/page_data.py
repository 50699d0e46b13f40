"""The plan as the page's scripts read it. Sites and routes refer to each other by position."""

from collections import defaultdict
from collections.abc import Iterator
from math import isfinite
from sys import float_info
from typing import Any

import numpy as np

from e2e_solve.cli.reports.breaks import rest_of, setup_end
from e2e_solve.cli.reports.contact import (
    address_of,
    details_on,
    is_placed,
    navigation_link,
    phone_lines,
)
from e2e_solve.cli.reports.drawing import Drawing
from e2e_solve.cli.reports.faults import route_faults, stop_faults
from e2e_solve.cli.reports.findings import Findings, kind_of
from e2e_solve.cli.reports.instructions import hand_over_name, supply_words, tasks_at
from e2e_solve.cli.reports.loading import brings_goods, bulk_in, by_trip, unloaded_by, waits_for
from e2e_solve.cli.reports.running_day import late_words, load_words, on_board, whereabouts
from e2e_solve.cli.reports.stops import bases_used, stays_on, window_in_use, work_end
from e2e_solve.solver.checker import Route, Visit
from e2e_solve.solver.checker.roadsides import is_standing_place, place_name
from e2e_solve.solver.model import Customer, Matrix, Site

_NO_FIGURES = ("site", "unloads", "break_start", "break_end", "work", "carried_over")  # of a visit


def page_data(drawing: Drawing) -> dict[str, Any]:
    findings = drawing.findings
    instance, run = findings.instance, findings.plan.run
    echelons = {"truck": findings.trucks, "vehicle": findings.vehicles}
    return {
        "realUnits": instance.real_units,
        "dimensions": instance.other_dimensions,
        "loadUnits": instance.load_units,
        "suppliesByTrip": instance.supplies_by_trip,
        "hasHubFeatures": findings.has_hub_features,
        "hasOtherEnds": findings.has_other_ends,
        "hasOvertime": findings.has_overtime,
        "now": instance.running_day and instance.running_day.now,
        "loading": list(_loading(findings)),
        "stocks": list(_stocks(findings)),
        "sites": [
            _site(findings, site) | {"at": at if _is_drawn(findings, site) else None}
            for site, at in zip(instance.sites, _on_map(drawing, drawing.sites), strict=True)
        ],
        "routes": [
            _route(drawing, route, kind) for kind, routes in echelons.items() for route in routes
        ],
        "totals": [
            {"name": f"All {kind}s", **_usage(findings, *routes)}
            for kind, routes in echelons.items()
            if len(routes) > 1
        ],
        "streets": {layer: _path(drawing, lines) for layer, lines in drawing.streets().items()},
        "costs": [
            (label, amount if isfinite(amount) else None, is_included)
            for label, amount, is_included in findings.costs()
        ],
        "history": _history(run),
        "seconds": run["seconds"] if _is_finite_number(run.get("seconds")) else None,
    }


def _is_drawn(findings: Findings, site: Site) -> bool:
    """A vehicle that stays off duty would only cover its hub."""
    return site.id in findings.visited if is_standing_place(site) else is_placed(site)


def _on_map(drawing: Drawing, points: Matrix) -> list[list[float]]:
    """Rightwards and downwards from the first site, in the unit of distance."""
    points = (points - drawing.sites[0]) * drawing.scale * (1, -1)
    return (points.round(4) if drawing.geographic else points).tolist()


def _path(drawing: Drawing, lines: list[Matrix]) -> str:
    """As SVG, in steps of whole metres, which keeps a city small."""
    parts = []
    for line in lines:
        metres = np.rint(np.multiply(_on_map(drawing, line), 1000)).astype(int)
        steps = " ".join(map(str, np.diff(metres, axis=0).flat))
        parts.append(f"M{metres[0, 0]} {metres[0, 1]}l{steps}")
    return "".join(parts)


def _site(findings: Findings, site: Site) -> dict[str, Any]:
    facts: dict[str, Any] = {
        "id": site.id,
        "place": place_name(site),
        "name": site.name,
        "kind": kind_of(site),
        "visited": site.id in findings.visited,
        "ready": site.ready,
        "due": _figure(site.due),
        "details": site.details,
        "address": address_of(site),
        "phones": phone_lines(site),
        "notes": [*details_on("note", site), *details_on("other", site)],
    }
    if isinstance(site, Customer):
        facts |= {"demand": site.demand, "pickup": site.pickup, "bulk": site.other_demands}
        facts |= {"needs": site.needs, "penalty": site.penalty}
        if where := whereabouts(findings.instance, site):
            facts["whereabouts"] = where
        if site.windows:
            facts["windows"] = [list(map(_figure, window)) for window in site.windows]
        if reason := findings.reasons.get(site.id):
            facts |= {"why": f"It {reason.why}", "remedy": reason.remedy}
        if brings_goods(site):
            facts["goods"] = findings.goods(site.demand, dict(site.other_demands))
    return facts


def _loading(findings: Findings) -> Iterator[dict[str, Any]]:
    """What each truck stop brings for each trip. By hub, and under supply by trip then by time."""
    index, is_by_time = findings.instance.index, findings.instance.supplies_by_trip
    position = {route.name: position for position, route in enumerate(findings.routes)}
    unloadings = defaultdict(list)
    for each in findings.loading.consignments:
        time, truck, stop = -1.0, -1, -1
        if each.unloading:
            time = each.unloading.time if is_by_time else 0.0
            truck, stop = position[each.unloading.truck.name], each.unloading.stop
        unloadings[index[each.hub.id], time, truck, stop].append(each)
    for (hub, _, truck, stop), cargo in sorted(unloadings.items()):
        loads = by_trip(cargo)
        for load in sorted(loads, key=lambda load: load[0].leaves) if is_by_time else loads:
            loading, unloading = load[0].loading, load[0].unloading
            waits = is_by_time and unloading and waits_for(loading, unloading)
            yield {
                "hub": hub,
                "truck": truck,
                "stop": stop,
                "waitsFrom": _figure(loading.arrival) if waits else None,
                "isOnTruck": all(each.is_on_truck for each in load),
                "isThere": all(
                    findings.instance.holder_of(each.order) is each.hub for each in load
                ),
                "vehicle": position[load[0].vehicle.name],
                "trip": load[0].trip,
                "leaves": _figure(load[0].leaves),
                "goods": findings.goods(sum(each.quantity for each in load), bulk_in(load)),
                "orders": [
                    {
                        "site": index[each.order.id],
                        "goods": findings.goods(each.quantity, each.bulk),
                        "share": each.share,
                    }
                    for each in load
                ],
            }


def _stocks(findings: Findings) -> Iterator[dict[str, Any]]:
    for stock in findings.stocks:
        yield {
            "hub": findings.instance.index[stock.hub.id],
            "dimension": stock.dimension.name,
            "storage": _figure(stock.storage),
            "levels": [list(map(_figure, level)) for level in stock.levels],
            "peak": _figure(stock.peak.amount),
            "overflows": stock.overflows,
            "summary": findings.stock_summary(stock),
        }


def _route(drawing: Drawing, route: Route, kind: str) -> dict[str, Any]:
    findings, battery = drawing.findings, route.kind.battery
    return {
        "name": route.name.capitalize(),
        "kind": kind,
        "vehicle": route.kind.name,
        "colour": findings.colours[route.name],
        "battery": battery and {"capacity": battery.capacity, "reserve": battery.reserve},
        "isOpen": route.is_open,
        "goesOn": bool(route.kind.under_way),
        "startsWith": list(load_words(findings, route)),
        "onBoard": [findings.instance.index[order.id] for order in on_board(findings, route)],
        "end": _figure(route.end),
        "bases": bases_used(route),
        "visits": list(_visits(findings, route, kind)),
        "rest": _rest(route),
        "faults": route_faults(findings, route),
        "legs": [_on_map(drawing, drawing.placed(leg)) for leg in drawing.legs[route.name]],
        **_usage(findings, route),
    }


def _rest(route: Route) -> dict[str, Any] | None:
    if (rest := rest_of(route)) is None:
        return None
    times = {"from": _figure(rest.start), "to": _figure(rest.end)}
    return {"stop": rest.stop, "occasion": rest.occasion, **times}


def _usage(findings: Findings, *routes: Route) -> dict[str, Any]:
    figures = findings.usage(*routes)._asdict()
    bulk = figures.pop("bulk")
    return {name: _figure(figure) for name, figure in figures.items()} | {
        "bulk": list(bulk.items()),
        "overtime": _figure(sum(route.overtime for route in routes)),
        "trips": sum(len(route.trips) for route in routes),
        "charged": _figure(sum(visit.charged for route in routes for visit in route.calls)),
    }


def _visits(findings: Findings, route: Route, kind: str) -> Iterator[dict[str, Any]]:
    instance, planned = findings.instance, findings.loading.planned_quantities(route)
    for stop, visit in enumerate(route.visits):
        figures = {key: value for key, value in visit._asdict().items() if key not in _NO_FIGURES}
        yield {key: _figure(value) for key, value in figures.items()} | {
            "parked": _figure(setup_end(route, stop)),
            "done": _figure(work_end(visit)),
            "unloaded": _figure(unloaded_by(visit)) if kind == "truck" else None,
            **_hand_over(route, stop),
            **_window(visit),
            "orders": len(visit.unloads),
            "supply": list(supply_words(findings, route, stop)) if visit.begins_trip else [],
            "site": instance.index[visit.site.id],
            "link": navigation_link(instance, visit.site, route.kind),
            "planned": _figure(planned.get(stop)),
            "tasks": " · ".join(tasks_at(findings, route, stop)),
            "late": late_words(findings, route, stop),
            "faults": list(stop_faults(findings, route, stop)),
        }


def _hand_over(truck: Route, stop: int) -> dict[str, Any]:
    name = hand_over_name(truck, stop)
    return {"handOver": name, "staysOn": stays_on(truck, stop)} if name else {}


def _window(visit: Visit) -> dict[str, int]:
    """The position of the one in use, among several."""
    windows = visit.site.windows if isinstance(visit.site, Customer) else ()
    return {"window": windows.index(window_in_use(visit))} if windows else {}


def _figure(value: float | None) -> float | None:
    return round(value, 4) if value is not None and isfinite(value) else None


def _history(run: dict[str, Any]) -> list[list[float]]:
    """The pairs of seconds and cost. No reader has checked `run`, so anything else is dropped."""
    history = run.get("history")
    entries = history if isinstance(history, list | tuple) else []
    pairs = [list(pair) for pair in entries if isinstance(pair, list | tuple) and len(pair) == 2]
    return sorted(
        (pair for pair in pairs if all(map(_is_finite_number, pair))), key=lambda pair: pair[0]
    )


def _is_finite_number(value: Any) -> bool:
    return isinstance(value, int | float) and abs(value) <= float_info.max
