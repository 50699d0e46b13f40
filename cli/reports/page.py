"""One HTML page that holds its own style, script and data, and so works offline."""

import hashlib
import html
import json
from base64 import b64encode
from importlib.resources import files
from math import cos, isfinite, radians
from string import Template
from sys import float_info
from typing import Any

from e2e_solve.cli.reports.findings import Findings, kind_of, printable
from e2e_solve.solver.checker import Route, Visit
from e2e_solve.solver.model import EARTH_RADIUS_KM, Customer, Instance, Site
from e2e_solve.solver.model.units import counted, number

SCRIPTS = ("shared.js", "map.js", "timeline.js", "charts.js", "tables.js", "page.js")
RUN_FACTS = ("method", "workers", "seed", "iterations", "seconds", "lower_bound", "version")


def render_html(findings: Findings) -> str:
    script = "\n".join(_asset(name) for name in SCRIPTS)
    return Template(_asset("page.html")).substitute(
        title=_text(findings.instance.name),
        status=findings.report.status,
        headline=_text(findings.headline),
        remarks="".join(f"<li>{_text(remark)}</li>" for remark in findings.remarks()),
        figures="".join(
            f"<div><dt>{label}</dt><dd>{value}</dd></div>" for label, value in _figures(findings)
        ),
        run=_text(_run_facts(findings.plan.run)),
        style=_asset("page.css"),
        script=script,
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=json.dumps(_data(findings), separators=(",", ":")).replace("<", "\\u003c"),
    )


def _asset(name: str) -> str:
    return files("e2e_solve.cli.reports").joinpath(name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return html.escape(printable(text))


def _figures(findings: Findings) -> list[tuple[str, str]]:
    units, customers = findings.units, len(findings.instance.customers)
    figures = [
        ("Cost", f"{findings.report.cost:,.2f}"),
        ("Customers served", f"{customers - len(findings.left_out)} of {customers}"),
    ]
    for noun, routes in (("truck", findings.trucks), ("vehicle", findings.vehicles)):
        if routes:
            driven = units.distance(sum(route.distance for route in routes))
            figures.append((f"Driven by {counted(len(routes), noun)}", driven))
    if findings.instance.vehicle_kinds[0].battery:
        charges = [v for route in findings.vehicles for v in route.calls if v.charged]
        energy = units.energy(sum(visit.charged for visit in charges))
        figures.append((f"Charged in {counted(len(charges), 'stop')}", energy))
    if findings.routes:
        end = max(route.visits[-1].arrival for route in findings.routes)
        figures.append(("Last return", units.time(end)))
    return figures


def _run_facts(run: dict[str, Any]) -> str:
    facts = {key: run[key] for key in RUN_FACTS if isinstance(run.get(key), str | int | float)}
    return " · ".join(
        f"{key.replace('_', ' ')} {number(value) if isinstance(value, float) else value}"
        for key, value in facts.items()
    )


def _data(findings: Findings) -> dict[str, Any]:
    instance, battery = findings.instance, findings.instance.vehicle_kinds[0].battery
    run, (across, up) = findings.plan.run, _map_scale(instance)
    return {
        "realUnits": instance.real_units,
        "battery": battery and {"capacity": battery.capacity, "reserve": battery.reserve},
        "sites": [
            _site(site, site.id in findings.visited) | {"x": site.x * across, "y": site.y * up}
            for site in instance.sites
        ],
        "routes": [
            *(_route(findings, route, "truck") for route in findings.trucks),
            *(_route(findings, route, "vehicle") for route in findings.vehicles),
        ],
        "costs": findings.report.itemised(),
        "history": _history(run),
        "seconds": run["seconds"] if _is_finite_number(run.get("seconds")) else None,
    }


def _map_scale(instance: Instance) -> tuple[float, float]:
    """Distance per unit of x and of y: degrees become kilometres around the sites' middle."""
    if instance.metric != "geographic":
        return 1.0, 1.0
    latitude = sum(site.y for site in instance.sites) / len(instance.sites)
    degree = radians(1) * EARTH_RADIUS_KM
    return degree * cos(radians(latitude)), degree


def _site(site: Site, visited: bool) -> dict[str, Any]:
    return {
        "id": site.id,
        "name": site.name,
        "kind": kind_of(site),
        "visited": visited,
        "ready": site.ready,
        "due": _figure(site.due),
        "demand": site.demand if isinstance(site, Customer) else None,
    }


def _route(findings: Findings, route: Route, kind: str) -> dict[str, Any]:
    return {
        "name": route.name.capitalize(),
        "kind": kind,
        "colour": findings.colours[route.name],
        "visits": [_visit(findings.instance, visit) for visit in route.visits],
    }


def _visit(instance: Instance, visit: Visit) -> dict[str, Any]:
    figures = {key: _figure(value) for key, value in visit._asdict().items() if key != "site"}
    return {"site": instance.index[visit.site.id], **figures}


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
