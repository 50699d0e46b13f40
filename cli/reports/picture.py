"""The map of a plan as a picture, for papers."""

import io
import warnings
from collections.abc import Sequence
from math import cos, radians
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from e2e_solve.cli.reports.findings import TRUCK_COLOUR, Findings, printable
from e2e_solve.solver.checker import Route
from e2e_solve.solver.model import Customer, Site
from e2e_solve.solver.model.units import counted

ALARM, STATION, IDLE = "#c0262d", "#14915a", "#aab2bb"
MAX_LABELS = 30
STYLE = {
    "font.size": 9,
    "text.parse_math": False,  # a name such as $x$ is not a formula
    "svg.fonttype": "none",
    "svg.hashsalt": "e2e-solve",  # the same plan gives the same file
    "axes.edgecolor": IDLE,
}


def render_png(findings: Findings) -> bytes:
    return _render(findings, format="png", dpi=200)


def render_svg(findings: Findings) -> bytes:
    return _render(findings, format="svg", metadata={"Date": None})


def _render(findings: Findings, **options: Any) -> bytes:
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=(7, 7), layout="constrained")
        axes = figure.add_subplot()
        _draw_routes(axes, findings)
        _draw_sites(axes, findings)
        _frame(axes, findings)
        figure.legend(loc="outside lower center", ncols=4, frameon=False)
        content = io.BytesIO()
        figure.savefig(content, **options)
    return content.getvalue()


def _draw_routes(axes: Axes, findings: Findings) -> None:
    def draw(routes: Sequence[Route], label: str, **style: Any) -> None:
        lines = [_line(route) for route in routes]
        colours = [findings.colours[route.name] for route in routes]
        if routes:
            axes.add_collection(LineCollection(lines, colors=colours, label=label, **style))

    scale = _scale(findings)
    draw(findings.trucks, "Truck route", linewidths=1.5 * scale, linestyles="dashed", zorder=3)
    draw(findings.vehicles, "Delivery route", linewidths=1.1 * scale, zorder=2)


def _line(route: Route) -> list[tuple[float, float]]:
    points = [(visit.site.x, visit.site.y) for visit in route.visits]
    is_shuttle = len(points) == 3 and points[0] == points[2]
    return points[:2] if is_shuttle else points  # drawn twice, a leg would fill in its own dashes


def _draw_sites(axes: Axes, findings: Findings) -> None:
    def draw(sites: Sequence[Site], label: str, size: float, **style: Any) -> None:
        if sites:
            x, y = [site.x for site in sites], [site.y for site in sites]
            axes.scatter(x, y, s=size * _scale(findings) ** 2, label=label, **style)

    instance, visited = findings.instance, findings.visited
    served = [
        (visit.site, findings.colours[route.name])
        for route in findings.vehicles
        for visit in route.calls
        if isinstance(visit.site, Customer)
    ]
    colours = [colour for _, colour in served]
    draw([site for site, _ in served], "Customer", 12, color=colours, zorder=3)
    for sites, noun, size, marker, colour in (
        (instance.stations, "Station", 30, "D", STATION),
        (instance.satellites, "Satellite", 100, "^", TRUCK_COLOUR),
        (instance.depots, "Depot", 90, "s", TRUCK_COLOUR),
    ):
        used = [site for site in sites if site.id in visited]
        idle = [site for site in sites if site.id not in visited]
        draw(idle, f"{noun}, unused", size * 0.7, marker=marker, color="white", edgecolors=IDLE)
        draw(used, noun, size, marker=marker, color=colour, edgecolors="white", zorder=4)
    draw(findings.left_out, "Not served", 45, marker="x", color=ALARM, zorder=4)
    _label_bases(axes, (*instance.depots, *instance.satellites))


def _label_bases(axes: Axes, bases: Sequence[Site]) -> None:
    backing = {"boxstyle": "round,pad=0.15", "color": "white", "alpha": 0.75}
    for site in bases if len(bases) <= MAX_LABELS else ():
        label = axes.annotate(
            _short(site.id, 20), (site.x, site.y), (0, 8), textcoords="offset points", bbox=backing
        )
        label.set(zorder=5, fontsize=8, horizontalalignment="center")


def _frame(axes: Axes, findings: Findings) -> None:
    instance, report = findings.instance, findings.report
    fleets = [counted(len(findings.trucks), "truck")] if instance.satellites else []
    facts = [f"cost {report.cost:.2f}", *fleets, counted(len(findings.vehicles), "vehicle")]
    title = f"{_short(instance.name, 45)}: {', '.join(facts)}"
    if report.feasible:
        axes.set_title(title)
    else:
        axes.set_title(f"{title}\n{findings.headline}", color=ALARM, fontweight="bold")
    aspect = 1.0
    if instance.metric == "geographic":
        latitude = sum(site.y for site in instance.sites) / len(instance.sites)
        aspect = 1 / max(cos(radians(latitude)), 0.01)
        axes.set(xlabel="Longitude", ylabel="Latitude")
    axes.margins(0.07)
    axes.set_aspect(aspect, adjustable="datalim")
    axes.ticklabel_format(useOffset=False)


def _scale(findings: Findings) -> float:
    """Marks shrink as the map fills."""
    return min(1.0, (200 / max(len(findings.instance.customers), 1)) ** 0.25)


def _short(text: str, length: int) -> str:
    return printable(text if len(text) <= length else text[: length - 1] + "…")
