"""Sites and routes as GeoJSON (RFC 7946), for map tools."""

import json
from typing import Any

from e2e_solve.cli.reports.findings import Findings, kind_of
from e2e_solve.solver.checker import Route
from e2e_solve.solver.model import Customer, Site

Feature = dict[str, Any]


def render_geojson(findings: Findings) -> str:
    features = [
        *(_line(findings, route, "truck") for route in findings.trucks),
        *(_line(findings, route, "vehicle") for route in findings.vehicles),
        *_points(findings),
    ]
    for feature in features:  # map tools show a feature's properties, but not the collection's
        feature["properties"]["plan"] = findings.report.status
    collection = {
        "type": "FeatureCollection",
        "name": findings.instance.name,
        "plan": findings.report.status,
        "cost": round(findings.report.cost, 6),
        "geographic": findings.instance.metric == "geographic",
        "remarks": findings.remarks(),
        "features": features,
    }
    return json.dumps(collection) + "\n"


def _line(findings: Findings, route: Route, kind: str) -> Feature:
    positions = [[visit.site.x, visit.site.y] for visit in route.visits]
    properties = {
        "kind": kind,
        "route": route.name,
        "stops": [visit.site.id for visit in route.visits],
        "load": round(route.load, 6),
        "distance": round(route.distance, 6),
        "departure": _time(findings, route.visits[0].departure),
        "arrival": _time(findings, route.visits[-1].arrival),
        "stroke": findings.colours[route.name],
    }
    return _feature("LineString", positions if len(positions) > 1 else positions * 2, properties)


def _points(findings: Findings) -> list[Feature]:
    served = {
        visit.site.id: {"route": route.name, "start": _time(findings, visit.start)}
        for route in findings.vehicles
        for visit in route.calls
    }
    return [_point(site, findings, served.get(site.id, {})) for site in findings.instance.sites]


def _point(site: Site, findings: Findings, service: dict[str, Any]) -> Feature:
    properties = {
        "kind": kind_of(site),
        "id": site.id,
        "name": site.name,
        "visited": site.id in findings.visited,
    }
    if isinstance(site, Customer):
        properties |= {"demand": site.demand, **service}
    return _feature("Point", [site.x, site.y], properties)


def _time(findings: Findings, time: float) -> str | float:
    return findings.units.time(time) if findings.units.real else round(time, 6)


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> Feature:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
