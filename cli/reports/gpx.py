"""Routes as GPX 1.1, for navigators: a waypoint for every stop, and a track for each route."""

from xml.etree.ElementTree import Element, indent, tostring

from e2e_solve.cli.reports.contact import address_of, is_placed
from e2e_solve.cli.reports.drawing import Drawing
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.geojson import cut_at_antimeridian
from e2e_solve.cli.reports.instructions import route_facts, tasks_at, window_words
from e2e_solve.cli.reports.markup import Child, tag
from e2e_solve.cli.reports.stops import stays
from e2e_solve.solver.checker import Route
from e2e_solve.solver.checker.roadsides import place_name
from e2e_solve.solver.roads.router import Position

NAMESPACE = "http://www.topografix.com/GPX/1/1"
MAX_LONGITUDE = 179.9999999  # the schema allows -180, but not 180


def render_gpx(drawing: Drawing) -> bytes:
    """The schema fixes the order of every element's children."""
    findings = drawing.findings
    about = _joined(findings.headline, findings.dateline, drawing.notice, drawing.attribution)
    root = tag(
        "gpx",
        tag("metadata", tag("name", findings.instance.name), tag("desc", about), _credit(drawing)),
        *(
            _waypoint(findings, route, stay)
            for route in findings.routes
            for stay in stays(route)
            if is_placed(route.visits[stay.start].site)
        ),
        *(_track(drawing, route) for route in findings.routes),
        version="1.1",
        creator="e2e-solve",
        xmlns=NAMESPACE,
    )
    indent(root, space=" ")
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _credit(drawing: Drawing) -> Child:
    terms = tag("license", "https://www.openstreetmap.org/copyright")
    return tag("copyright", terms, author="OpenStreetMap contributors") if drawing.credit else None


def _waypoint(findings: Findings, route: Route, stay: range) -> Element:
    """Navigators sort waypoints by name and cut long names, so V3-07 comes first in the name."""
    visit = route.visits[stay.start]
    site, digits = visit.site, len(str(len(route.visits) - 1))
    window = " ".join(window_words(findings.units, site))
    description = _joined(
        findings.units.time(visit.arrival),  # as text, since GPX wants a date and a time zone
        site.name,
        address_of(site),
        *(task for stop in stay for task in tasks_at(findings, route, stop)),
        window and f"Window {window}",
    )
    return tag(
        "wpt",
        tag(
            "name",
            f"{route.name[0].upper()}{route.number}-{stay.start:0{digits}} {place_name(site)}",
        ),
        tag("desc", description),
        tag("type", route.name.capitalize()),
        **_coordinates((site.x, site.y)),
    )


def _track(drawing: Drawing, route: Route) -> Element:
    findings, first = drawing.findings, route.visits[0].site
    line = [(first.x, first.y), *(point for leg in drawing.legs[route.name] for point in leg[1:])]
    verdict = None if findings.report.feasible else findings.headline
    return tag(
        "trk",
        tag("name", route.name.capitalize()),
        tag("desc", _joined(verdict, route_facts(findings, route))),
        *(
            tag("trkseg", *(tag("trkpt", **_coordinates(point)) for point in part))
            for part in cut_at_antimeridian(line)
        ),
    )


def _coordinates(position: Position) -> dict[str, str]:
    longitude, latitude = position
    return {"lat": f"{latitude:.7f}", "lon": f"{min(longitude, MAX_LONGITUDE):.7f}"}


def _joined(*parts: str | None) -> str:
    return " · ".join(filter(None, parts))
