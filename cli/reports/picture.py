"""The map of a plan as a picture, for papers."""

import io
import warnings
from collections.abc import Sequence
from textwrap import fill
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from e2e_solve.cli.reports.breaks import rest_of
from e2e_solve.cli.reports.contact import is_placed
from e2e_solve.cli.reports.drawing import Drawing
from e2e_solve.cli.reports.findings import TRUCK_COLOUR, Findings, printable
from e2e_solve.cli.reports.fonts import families_for
from e2e_solve.cli.reports.labels import Labels
from e2e_solve.cli.reports.running_day import late_by
from e2e_solve.solver.checker import Route
from e2e_solve.solver.checker.roadsides import is_breakdown, is_standing_place, place_name
from e2e_solve.solver.checker.summary import rest_of_day_notice
from e2e_solve.solver.errors import InputWarning
from e2e_solve.solver.model import (
    Customer,
    Depot,
    Garage,
    Matrix,
    Roadside,
    Satellite,
    Site,
    Station,
)
from e2e_solve.solver.model.units import counted

ALARM, STATION, IDLE, MUTED = "#c0262d", "#14915a", "#aab2bb", "#616e7c"
BREAK, LATE = "#d9480f", "#a85a00"
# In square points.
MARK_AREAS = {Customer: 12, Station: 30, Satellite: 100, Depot: 90, Garage: 90, Roadside: 70}
LEFT_OUT_AREA = 45
BREAK_AREA = 150
STREETS = {  # colour and width
    "coast": ("#a9cbe8", 0.8),
    "main": ("#d5dae0", 1.1),
    "street": ("#e0e4e8", 0.6),
    "path": ("#eaedf0", 0.35),
}
MAX_NAMED_BASES = 30
MAX_NUMBERED_ROUTES = 200
MAX_NUMBERED_ORDERS = 60
MAX_LISTED_KINDS = 6
ARROW = np.array([(2.2, 0), (-1.8, 1.7), (-1.8, -1.7)])  # in points, heading right
LEAST_LEG_WITH_ARROW = 25  # in points
STYLE = {
    "font.size": 9,
    "text.parse_math": False,  # a name such as $x$ is not a formula
    "svg.fonttype": "none",
    "svg.hashsalt": "e2e-solve",  # the same plan gives the same file
    "axes.edgecolor": IDLE,
}


def render_png(drawing: Drawing) -> bytes:
    return _render(drawing, format="png")


def render_svg(drawing: Drawing) -> bytes:
    return _render(drawing, format="svg", metadata={"Date": None})


def _render(drawing: Drawing, **options: Any) -> bytes:
    instance = drawing.findings.instance
    names = [place_name(base) for base in _named_bases(drawing)] + [
        kind.name for kind in instance.kinds
    ]
    families, missing = families_for(printable("".join([instance.name, *names])))
    if missing and options["format"] == "png":  # an SVG's viewer brings its own fonts
        warnings.warn(
            f"no installed font has {' '.join(sorted(missing)[:10])}, so the picture shows boxes; "
            "install one that does, such as Noto Sans, or write an .svg",
            InputWarning,
            stacklevel=2,
        )
    style = STYLE | {"font.family": families}
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        content = io.BytesIO()
        draw(drawing).savefig(content, dpi="figure", **options)
    return content.getvalue()


def draw(drawing: Drawing) -> Figure:
    figure = Figure(figsize=(7, 7), dpi=200, layout="constrained")
    FigureCanvasAgg(figure)
    axes = figure.add_subplot()
    _draw_streets(axes, drawing)
    _draw_routes(axes, drawing)
    _draw_sites(axes, drawing)
    _frame(axes, drawing)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figure.draw_without_rendering()  # arrows and labels need to know where all else has come to be
    figure.set_layout_engine("none")
    _draw_arrows(axes, drawing)
    _label(axes, drawing)
    return figure


def _draw_streets(axes: Axes, drawing: Drawing) -> None:
    for layer, lines in reversed(drawing.streets().items()):
        colour, width = STREETS[layer]
        streets = LineCollection(lines, colors=colour, linewidths=width, zorder=0)
        axes.add_collection(streets, autolim=False)


def _draw_routes(axes: Axes, drawing: Drawing) -> None:
    findings, scale = drawing.findings, _scale(drawing.findings)
    if findings.trucks:
        lines = [stroke for truck in findings.trucks for stroke in drawing.strokes(truck)]
        dashed: dict[str, Any] = {"linewidths": 1.5 * scale, "linestyles": "dashed", "zorder": 3}
        axes.add_collection(
            LineCollection(lines, colors=TRUCK_COLOUR, label="Truck route", **dashed)
        )
    if findings.vehicles:
        lines = [drawing.line(route) for route in findings.vehicles]
        colours = [findings.colours[route.name] for route in findings.vehicles]
        solid: dict[str, Any] = {"linewidths": 1.1 * scale, "zorder": 2}
        axes.add_collection(LineCollection(lines, colors=colours, label="Delivery route", **solid))


def _draw_sites(axes: Axes, drawing: Drawing) -> None:
    def draw(sites: Sequence[Site], label: str, area: float, **style: Any) -> None:
        if sites:
            x, y = drawing.placed([(site.x, site.y) for site in sites]).T
            axes.scatter(x, y, s=area * _scale(findings) ** 2, label=label, **style)

    findings = drawing.findings
    instance, visited = findings.instance, findings.visited
    served = [order for route in findings.vehicles for order in route.orders]
    colours = [findings.colours[route.name] for route in findings.vehicles for _ in route.orders]
    draw(served, "Customer", MARK_AREAS[Customer], color=colours, zorder=3)
    for kind, marker, colour in (
        (Station, "D", STATION),
        (Satellite, "^", TRUCK_COLOUR),
        (Depot, "s", TRUCK_COLOUR),
        (Garage, "p", MUTED),
    ):
        noun, area = kind.__name__, MARK_AREAS[kind]
        used = [site for site in instance.sites if type(site) is kind and site.id in visited]
        idle = [site for site in instance.sites if type(site) is kind and site.id not in visited]
        hollow = {"color": "white", "edgecolors": IDLE, "zorder": 1 if kind is Station else 4}
        draw(idle, f"{noun}, unused", area * 0.7, marker=marker, **hollow)
        draw(used, noun, area, marker=marker, color=colour, edgecolors="white", zorder=4)
    under_way = [route for route in findings.routes if route.kind.under_way]
    starts, rims = (
        [r.visits[0].site for r in under_way],
        [findings.colours[r.name] for r in under_way],
    )
    area, broken = MARK_AREAS[Roadside], list(filter(is_breakdown, instance.depots))
    draw(starts, "Goes on from here", area, marker=">", color="white", edgecolors=rims, zorder=4)
    draw(broken, "Broken down", area * 1.5, marker="X", color=LATE, edgecolors="white", zorder=4)
    late = [delay.site for delay in findings.report.delays if not delay.is_end]
    draw(late, "Late", LEFT_OUT_AREA, marker="s", color="none", edgecolors=LATE, zorder=4)
    missed = [order for order in findings.left_out if order.penalty is None and order.is_placed]
    declined = [order for order in findings.declined if order.is_placed]
    draw(missed, "Not served", LEFT_OUT_AREA, marker="x", color=ALARM, zorder=4)
    draw(declined, "Optional, left out", 20, color="white", edgecolors=MUTED, zorder=4)
    rests = filter(None, map(rest_of, findings.routes))
    places = [rest.visit.site for rest in rests if is_placed(rest.visit.site)]
    draw(places, "Break", BREAK_AREA, color="none", edgecolors=BREAK, zorder=4)


def _draw_arrows(axes: Axes, drawing: Drawing) -> None:
    """One in the middle of every leg that has room."""
    findings, point = drawing.findings, axes.figure.dpi / 72
    arrows, colours = [], []
    for route in findings.routes:
        for leg in drawing.legs[route.name]:
            pixels = axes.transData.transform(drawing.placed(leg))
            if _lengths(pixels)[-1] >= LEAST_LEG_WITH_ARROW * point:
                middle, ahead = _along(pixels, np.array([0.6, 0.601]))
                east, north = (ahead - middle) / (np.hypot(*(ahead - middle)) or 1)
                corners = ARROW @ [(east, north), (-north, east)] * point * _scale(findings)
                arrows.append(axes.transData.inverted().transform(middle + corners))
                colours.append(findings.colours[route.name])
    axes.add_collection(PolyCollection(arrows, color=colours, zorder=3), autolim=False)


def _label(axes: Axes, drawing: Drawing) -> None:
    """Bases first, then routes, then stops: a label that finds no room is dropped."""
    findings, instance = drawing.findings, drawing.findings.instance
    missed = {order.id for order in findings.left_out}
    areas = [LEFT_OUT_AREA if s.id in missed else MARK_AREAS[type(s)] for s in instance.sites]
    labels = Labels(axes, drawing.sites, np.sqrt(areas) * _scale(findings) / 2)
    for base in _named_bases(drawing):
        label, site = (
            labels.new(_short(place_name(base), 32 if is_breakdown(base) else 20), 8),
            drawing.sites[instance.index[base.id]],
        )
        if not labels.beside(label, site, (5.5,)):
            labels.pointing_to(label, site)
    from_the_middle = np.array(sorted(np.linspace(0, 1, 201), key=lambda share: abs(share - 0.45)))
    for route in findings.routes if len(findings.routes) <= MAX_NUMBERED_ROUTES else ():
        if len(line := drawing.line(route)):
            colour, places = findings.colours[route.name], _along(line, from_the_middle)
            label = labels.new(_number(route), 7 * _scale(findings), "white", colour)
            if not labels.on(label, places):
                labels.pointing_to(label, places[0])
    for route in findings.vehicles if len(instance.customers) <= MAX_NUMBERED_ORDERS else ():
        for stop, visit in enumerate(route.calls, start=1):
            if isinstance(visit.site, Customer):
                label = labels.new(str(stop), 6, findings.colours[route.name])
                labels.beside(label, drawing.sites[instance.index[visit.site.id]], (2,))


def _frame(axes: Axes, drawing: Drawing) -> None:
    findings = drawing.findings
    instance, report = findings.instance, findings.report
    fleets = [counted(len(findings.trucks), "truck")] if instance.satellites else []
    facts = [f"cost {report.cost:.2f}", *fleets, counted(len(findings.vehicles), "vehicle")]
    title = f"{_short(instance.name, 45)}: {', '.join(facts)}"
    if since := rest_of_day_notice(instance):
        title += f"\n{since}"
    if report.feasible:
        axes.set_title(title)
    else:
        axes.set_title(f"{title}\n{findings.headline}", color=ALARM, fontweight="bold")
    if drawing.geographic:
        axes.set(xlabel="Longitude", ylabel="Latitude")
    axes.margins(0.07)
    axes.set_aspect(drawing.scale[1] / drawing.scale[0], adjustable="datalim")
    axes.ticklabel_format(useOffset=False)
    notes = filter(
        None,
        (_kinds(findings), _day(findings), _late(findings), drawing.notice, drawing.attribution),
    )
    if caption := "\n".join(fill(_short(note, 330), 115) for note in notes):
        style: dict[str, Any] = {"fontsize": 7.5, "color": MUTED, "ha": "center", "va": "top"}
        axes.annotate(caption, (0.5, 0), (0, -32), "axes fraction", "offset points", **style)


def _kinds(findings: Findings) -> str:
    """Which routes each kind drives, where there is a choice."""
    instance = findings.instance
    numbers: dict[str, list[str]] = {}
    for route in findings.routes:
        if not route.kind.under_way:  # each of those is a kind of its own
            numbers.setdefault(route.kind.name, []).append(_number(route))
    numbers.pop("", None)
    has_choice = max(len(instance.truck_kinds), len(instance.vehicle_kinds)) > 1
    if not has_choice or len(numbers) > MAX_LISTED_KINDS:
        return ""
    return "; ".join(f"{_short(kind, 20)}: {', '.join(routes)}" for kind, routes in numbers.items())


def _day(findings: Findings) -> str:
    if not (findings.units.real and findings.vehicles):
        return ""
    usage, hours = findings.usage(*findings.vehicles), findings.units.hours
    trips = counted(sum(len(route.trips) for route in findings.vehicles), "trip")
    extra = sum(route.overtime for route in findings.vehicles)
    beyond = f"{hours(extra)} h overtime, " if findings.has_overtime else ""
    return (
        f"Delivery: {trips}, {hours(usage.duration)} h out, {beyond}"
        f"{hours(usage.waiting)} h waiting, {usage.load_used:.0%} of the capacity used."
    )


def _late(findings: Findings) -> str:
    delays = [
        f"{each.route if each.is_end else each.site.id} by {late_by(findings, each)}"
        for each in findings.report.delays
    ]
    return f"Late: {', '.join(delays)}." if delays else ""


def _named_bases(drawing: Drawing) -> Sequence[Site]:
    bases = [site for site in drawing.findings.instance.homes if not is_standing_place(site)]
    return bases if len(bases) <= MAX_NAMED_BASES else ()


def _number(route: Route) -> str:
    noun, number = route.name.split()
    return f"T{number}" if noun == "truck" else number


def _lengths(line: Matrix) -> Matrix:
    """From the start to each point."""
    return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])


def _along(line: Matrix, shares: Matrix) -> Matrix:
    lengths = _lengths(line)
    return np.column_stack([np.interp(shares * lengths[-1], lengths, part) for part in line.T])


def _scale(findings: Findings) -> float:
    """Marks shrink as the map fills."""
    return min(1.0, (200 / max(len(findings.instance.customers), 1)) ** 0.25)


def _short(text: str, length: int) -> str:
    return printable(text if len(text) <= length else text[: length - 1] + "…")
