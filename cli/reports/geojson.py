"""Sites and routes as GeoJSON (RFC 7946), for map tools."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import copysign, inf
from typing import Any

from e2e_solve.cli.reports.breaks import rest_of
from e2e_solve.cli.reports.drawing import Drawing
from e2e_solve.cli.reports.findings import Findings, kind_of
from e2e_solve.cli.reports.running_day import delay_at, late_end, notices, on_board, riding_back
from e2e_solve.cli.reports.stops import bases_used, window_in_use
from e2e_solve.solver.checker import Route, Visit
from e2e_solve.solver.checker.delays import Delay
from e2e_solve.solver.checker.roadsides import place_name
from e2e_solve.solver.model import Customer, Site
from e2e_solve.solver.model.straight_lines import straight_line_notice
from e2e_solve.solver.model.units import rounded
from e2e_solve.solver.roads.router import Position

Feature = dict[str, Any]
Window = list[str | float | None]


def render_geojson(drawing: Drawing) -> str:
    findings = drawing.findings
    features = [
        *(_line(drawing, route, "truck") for route in findings.trucks),
        *(_line(drawing, route, "vehicle") for route in findings.vehicles),
        *_points(findings),
    ]
    day = findings.instance.running_day
    since = {"rest_of_day_from": _time(findings, day.now)} if day else {}
    for feature in features:  # map tools show a feature's properties, but not the collection's
        feature["properties"] |= {"plan": findings.report.status, **since}
    collection = {
        "type": "FeatureCollection",
        "name": findings.instance.name,
        "plan": findings.report.status,
        "cost": round(findings.report.cost, 6),
        "geographic": drawing.geographic,
        "remarks": findings.remarks(),
        **_given(notices=notices(findings), notice=drawing.notice, attribution=drawing.attribution),
        **since,
        "totals": {
            "trucks": _usage(findings, *findings.trucks),
            "vehicles": _usage(findings, *findings.vehicles),
        },
        "features": features,
    }
    return json.dumps(collection) + "\n"


def cut_at_antimeridian(line: Sequence[Position]) -> list[list[Position]]:
    """The parts on either side of 180°, taking each step the shorter way round."""
    parts = [[line[0]]]
    for lon, lat in line[1:]:
        last_lon, last_lat = parts[-1][-1]
        if abs(lon - last_lon) > 180:
            edge = copysign(180, last_lon)
            across = lon + 2 * edge - last_lon
            crossing = last_lat + (lat - last_lat) * ((edge - last_lon) / across if across else 0)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((lon, lat))
    return parts


def _line(drawing: Drawing, route: Route, kind: str) -> Feature:
    findings, first = drawing.findings, route.visits[0]
    line = [(first.site.x, first.site.y), *(p for leg in drawing.legs[route.name] for p in leg)]
    parts = cut_at_antimeridian(line) if drawing.geographic else [line]
    parts = [[position for position, _ in groupby(part)] for part in parts]
    parts = [part for part in parts if len(part) > 1] or [[line[0]] * 2]
    properties = {
        "kind": kind,
        "route": route.name,
        **_given(vehicle=route.kind.name),
        "stops": [visit.site.id for visit in route.visits],
        **_usage(findings, route),
        "departure": _time(findings, first.departure),
        "arrival": _time(findings, route.end),
        "stroke": findings.colours[route.name],
        **_given(notice=straight_line_notice(findings.instance), attribution=drawing.attribution),
    }
    if findings.has_hub_features:
        properties |= {"bases": bases_used(route), "open": route.is_open}
        properties |= _given(unloadings=_unloadings(findings, route))
    properties |= _given(
        goes_on_from=route.kind.under_way and place_name(first.site),
        on_board=[order.id for order in on_board(findings, route)],
        rides_back=riding_back(route),
        ends_late_by=_late_by(late_end(findings, route)),
    )
    if rest := rest_of(route):
        properties["break"] = {
            "site": rest.visit.site.id,
            "stop": rest.stop,
            "start": _time(findings, rest.start),
            "end": _time(findings, rest.end),
            "taken": rest.occasion,
        }
    if route.kind.battery:
        properties["charges"] = [
            {"station": visit.site.id, "stop": stop, "charged": rounded(visit.charged)}
            for stop, visit in enumerate(route.visits)
            if visit.charged
        ]
    if len(parts) > 1:
        return _feature("MultiLineString", parts, properties)
    return _feature("LineString", parts[0], properties)


def _unloadings(findings: Findings, truck: Route) -> list[dict[str, Any]]:
    return [
        {
            "hub": visit.site.id,
            "trip": visit.trip,
            "stop": stop,
            "departure": _time(findings, visit.departure),
            "orders": [order.id for order in visit.unloads],
        }
        for stop, visit in enumerate(truck.visits)
        if visit.unloads
    ]


def _usage(findings: Findings, *routes: Route) -> dict[str, Any]:
    usage = findings.usage(*routes)
    figures = {
        "load": usage.load,
        **{f"load_in_{name}": amount for name, amount in usage.bulk.items()},
        **_given(pickup=usage.pickup),
        "load_used": usage.load_used,
        "distance": usage.distance,
        "duration": usage.duration,
        "waiting": usage.waiting,
        **({"overtime": sum(route.overtime for route in routes)} if findings.has_overtime else {}),
        **_given(charged=sum(visit.charged for route in routes for visit in route.calls)),
    }
    trips = sum(len(route.trips) for route in routes)
    return {"trips": trips} | {name: rounded(figure) for name, figure in figures.items()}


def _points(findings: Findings) -> list[Feature]:
    outcomes: dict[str, dict[str, Any]] = {
        visit.site.id: {
            "route": route.name,
            "trip": visit.trip,
            "stop": stop,
            "start": _time(findings, visit.start),
            **_given(window=_window_in_use(findings, visit)),
            **_given(late_by=_late_by(delay_at(findings, route, stop))),
        }
        for route in findings.vehicles
        for stop, visit in enumerate(route.calls, start=1)
        if isinstance(visit.site, Customer)
    }
    if findings.has_hub_features:
        for id_, supply in _supply(findings):
            outcomes.setdefault(id_, {}).update(supply)
    outcomes |= {order.id: {"declined": True} for order in findings.declined}
    return [_point(site, findings, outcomes.get(site.id, {})) for site in findings.instance.sites]


def _late_by(delay: Delay | None) -> float | None:
    return rounded(delay.late_by) if delay else None


def _window_in_use(findings: Findings, visit: Visit) -> Window | None:
    has_several = isinstance(visit.site, Customer) and visit.site.windows
    return _window(findings, window_in_use(visit)) if has_several else None


def _window(findings: Findings, window: tuple[float, float]) -> Window:
    """JSON has no infinity, so one that never closes ends in null."""
    return [_time(findings, time) if time < inf else None for time in window]


def _supply(findings: Findings) -> Iterator[tuple[str, dict[str, Any]]]:
    """By the id of a site: how an order's goods come, or what a hub holds."""
    for each in findings.loading.consignments:
        yield each.order.id, {"base": each.hub.id}
        if each.unloading and findings.instance.supplies_by_trip:
            yield each.order.id, {"truck": each.truck, "truck_trip": each.unloading.trip}
    for stock in findings.stocks:
        suffix = stock.dimension.name and f"_{stock.dimension.name}"
        yield stock.hub.id, {f"most_stock{suffix}": rounded(stock.peak.amount)}
        if stock.storage < inf:
            yield stock.hub.id, {f"storage{suffix}": stock.storage}


def _point(site: Site, findings: Findings, outcome: dict[str, Any]) -> Feature:
    properties = {
        "kind": kind_of(site),
        "id": site.id,
        "name": site.name,
        "visited": site.id in findings.visited,
    }
    if isinstance(site, Customer):
        properties |= {
            "demand": site.demand,
            **{f"demand_{name}": amount for name, amount in site.other_demands},
            **_given(pickup=site.pickup, needs=site.needs, goods_at=site.goods_at),
            **_given(windows=[_window(findings, window) for window in site.windows]),
            **({} if site.penalty is None else {"penalty": site.penalty}),
        }
    properties |= outcome | _given(details=dict(site.details))
    point = _feature("Point", [site.x, site.y], properties)
    is_unplaced = isinstance(site, Customer) and not site.is_placed
    return point | {"geometry": None} if is_unplaced else point


def _given(**properties: Any) -> dict[str, Any]:
    return {name: value for name, value in properties.items() if value}


def _time(findings: Findings, time: float) -> str | float:
    return findings.units.time(time) if findings.units.real else round(time, 6)


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> Feature:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
