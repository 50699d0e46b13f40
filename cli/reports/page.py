"""One HTML page that holds its own style, script and data, and so works offline."""

import hashlib
import html
import json
from base64 import b64encode
from importlib.resources import files
from math import isfinite
from string import Template
from sys import float_info
from typing import Any

import numpy as np

from e2e_solve.cli.reports.contact import navigation_link
from e2e_solve.cli.reports.drawing import Drawing
from e2e_solve.cli.reports.findings import Findings, kind_of, printable
from e2e_solve.solver.checker import Route, Visit
from e2e_solve.solver.model import Customer, Instance, Matrix, Site
from e2e_solve.solver.model.units import counted, number, percent, rounded

SCRIPTS = ("shared.js", "map.js", "timeline.js", "charts.js", "tables.js", "page.js")
CREDIT_LINK = '<a id="credit" href="https://www.openstreetmap.org/copyright">{}</a>'
RUN_FACTS = ("method", "workers", "seed", "iterations", "seconds", "lower_bound", "version")


def render_html(drawing: Drawing) -> str:
    findings = drawing.findings
    script = "\n".join(_asset(name) for name in SCRIPTS)
    return Template(_asset("page.html")).substitute(
        title=_text(findings.instance.name),
        status=findings.report.status,
        headline=_text(findings.headline),
        remarks="".join(f"<li>{_text(remark)}</li>" for remark in findings.remarks()),
        figures="".join(
            f"<div><dt>{label}</dt><dd>{value}</dd></div>" for label, value in _figures(findings)
        ),
        notice=_text(drawing.notice or ""),
        credit=CREDIT_LINK.format(drawing.credit) if drawing.credit else "",
        run=_text(_run_facts(findings.plan.run)),
        style=_asset("page.css"),
        script=script,
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=json.dumps(_data(drawing), separators=(",", ":")).replace("<", "\\u003c"),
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
    if any(kind.battery for kind in findings.instance.vehicle_kinds):
        charges = [v for route in findings.vehicles for v in route.calls if v.charged]
        energy = units.energy(sum(visit.charged for visit in charges))
        figures.append((f"Charged in {counted(len(charges), 'stop')}", energy))
    if findings.vehicles:
        usage = findings.usage(*findings.vehicles)
        out = "Delivery hours" if units.real else "Delivery time"
        figures.append((out, units.hours(usage.duration)))
        figures.append(("Of that, waiting", units.hours(rounded(usage.waiting))))
        figures.append(("Load used", percent(usage.load_used)))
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


def _data(drawing: Drawing) -> dict[str, Any]:
    findings = drawing.findings
    instance, run = findings.instance, findings.plan.run
    echelons = {"truck": findings.trucks, "vehicle": findings.vehicles}
    return {
        "realUnits": instance.real_units,
        "dimensions": instance.other_dimensions,
        "sites": [
            _site(site, site.id in findings.visited) | {"at": at}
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
        "costs": findings.report.itemised(),
        "history": _history(run),
        "seconds": run["seconds"] if _is_finite_number(run.get("seconds")) else None,
    }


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


def _site(site: Site, visited: bool) -> dict[str, Any]:
    facts = {
        "id": site.id,
        "name": site.name,
        "kind": kind_of(site),
        "visited": visited,
        "ready": site.ready,
        "due": _figure(site.due),
        "details": site.details,
    }
    if isinstance(site, Customer):
        facts |= {"demand": site.demand, "pickup": site.pickup, "bulk": site.other_demands}
        facts |= {"needs": site.needs, "penalty": site.penalty}
    return facts


def _route(drawing: Drawing, route: Route, kind: str) -> dict[str, Any]:
    findings, battery = drawing.findings, route.kind.battery
    return {
        "name": route.name.capitalize(),
        "kind": kind,
        "vehicle": route.kind.name,
        "colour": findings.colours[route.name],
        "battery": battery and {"capacity": battery.capacity, "reserve": battery.reserve},
        "visits": [_visit(findings.instance, route, visit) for visit in route.visits],
        "legs": [_on_map(drawing, drawing.placed(leg)) for leg in drawing.legs[route.name]],
        **_usage(findings, route),
    }


def _usage(findings: Findings, *routes: Route) -> dict[str, Any]:
    figures = findings.usage(*routes)._asdict()
    bulk = figures.pop("bulk")
    return {name: _figure(figure) for name, figure in figures.items()} | {
        "bulk": list(bulk.items()),
        "trips": sum(len(route.trips) for route in routes),
        "charged": _figure(sum(visit.charged for route in routes for visit in route.calls)),
    }


def _visit(instance: Instance, route: Route, visit: Visit) -> dict[str, Any]:
    figures = {key: _figure(value) for key, value in visit._asdict().items() if key != "site"}
    link = navigation_link(instance, visit.site, route.kind)
    return {"site": instance.index[visit.site.id], "link": link, **figures}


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
