"""One HTML page that holds its own style, script and data, and so works offline."""

import hashlib
import html
import json
from base64 import b64encode
from importlib.resources import files
from string import Template
from typing import Any

from e2e_solve.cli.reports.drawing import Drawing
from e2e_solve.cli.reports.findings import Findings, printable
from e2e_solve.cli.reports.page_data import page_data
from e2e_solve.cli.reports.running_day import notices
from e2e_solve.solver.model.units import counted, number, percent, rounded
from e2e_solve.solver.search import OPTIMALITY_TOLERANCE, gap_in_percent, meets

SCRIPTS = (
    *("shared.js", "selection.js", "map.js", "timeline.js", "charts.js", "tables.js"),
    *("stock.js", "loading.js", "search.js", "paper.js", "page.js"),
)
CREDIT_LINK = '<a id="credit" href="https://www.openstreetmap.org/copyright">{}</a>'
RUN_FACTS = ("method", "workers", "seed", "iterations", "seconds", "lower_bound", "version")


def render_html(drawing: Drawing) -> str:
    findings = drawing.findings
    script = "\n".join(_asset(name) for name in SCRIPTS)
    return Template(_asset("page.html")).substitute(
        title=_text(findings.instance.name),
        status=findings.report.status,
        headline=_text(findings.headline),
        dateline=_text(findings.dateline),
        loading=_text(findings.loading.account()),
        remarks="".join(f"<li>{_text(remark)}</li>" for remark in findings.remarks()),
        notices="".join(f"<li>{_text(notice)}</li>" for notice in notices(findings)),
        figures="".join(
            f"<div><dt>{label}</dt><dd>{value}</dd></div>" for label, value in _figures(findings)
        ),
        notice=_text(drawing.notice or ""),
        credit=CREDIT_LINK.format(drawing.credit) if drawing.credit else "",
        attribution=_text(drawing.attribution or ""),
        run=_text(_run_facts(findings.plan.run)),
        style=_asset("page.css"),
        script=script,
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=json.dumps(page_data(drawing), separators=(",", ":")).replace("<", "\\u003c"),
    )


def _asset(name: str) -> str:
    return files("e2e_solve.cli.reports").joinpath(name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return html.escape(printable(text))


def _figures(findings: Findings) -> list[tuple[str, str]]:
    units, customers = findings.units, len(findings.instance.customers)
    figures = [
        ("Cost", f"{findings.report.cost:,.2f}"),
        *_bound(findings),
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
        if findings.has_overtime:
            extra = rounded(sum(route.overtime for route in findings.vehicles))
            figures.append(("Of that, overtime", units.hours(extra)))
        figures.append(("Load used", percent(usage.load_used)))
    if findings.routes:
        end = max(route.end for route in findings.routes)
        figures.append(("All done" if findings.has_other_ends else "Last return", units.time(end)))
    return figures


def _bound(findings: Findings) -> list[tuple[str, str]]:
    """No reader has checked `run`, and the plan may have been edited since."""
    bound, cost = findings.plan.run.get("lower_bound"), findings.report.cost
    if not isinstance(bound, int | float) or not findings.report.feasible:
        return []
    if not 0 <= bound <= cost * (1 + OPTIMALITY_TOLERANCE):
        return []
    gap = "optimal" if meets(bound, cost) else f"gap {gap_in_percent(bound, cost):.2f}%"
    return [(f"Lower bound, {gap}", f"{bound:,.2f}")]


def _run_facts(run: dict[str, Any]) -> str:
    facts = {key: run[key] for key in RUN_FACTS if isinstance(run.get(key), str | int | float)}
    return " · ".join(
        f"{key.replace('_', ' ')} {number(value) if isinstance(value, float) else value}"
        for key, value in facts.items()
    )
