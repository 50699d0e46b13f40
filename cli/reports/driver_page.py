"""One route as a page for its driver's phone. It has no script, no cost and nobody else's stop."""

from collections.abc import Iterator, Sequence
from importlib.resources import files
from itertools import groupby
from xml.etree.ElementTree import Element, tostring

from e2e_solve.cli.reports.breaks import rest_at
from e2e_solve.cli.reports.contact import address_of, details_on, navigation_link, phone_lines
from e2e_solve.cli.reports.faults import route_faults, stop_faults
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.instructions import needs_of, route_facts, tasks_at, window_words
from e2e_solve.cli.reports.loading import Consignment, by_trip
from e2e_solve.cli.reports.markup import Child, tag
from e2e_solve.cli.reports.running_day import late_words, on_board
from e2e_solve.cli.reports.stops import stay_at, stays_on
from e2e_solve.solver.checker import Route
from e2e_solve.solver.checker.roadsides import place_name
from e2e_solve.solver.model import Customer, Site
from e2e_solve.solver.model.straight_lines import straight_line_notice
from e2e_solve.solver.model.units import counted, percent

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def render_driver_page(findings: Findings, route: Route) -> str:
    """All but the doctype."""
    title = f"{route.name.capitalize()}: {findings.instance.name}"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", content=_POLICY, **{"http-equiv": "Content-Security-Policy"}),
        tag("link", rel="icon", href="data:,"),
        tag("title", title),
        tag("style", files(__package__).joinpath("driver_page.css").read_text(encoding="utf-8")),
    )
    body = tag(
        "body",
        tag("h1", title),
        tag("p", route_facts(findings, route), class_="muted"),
        _line("" if findings.report.feasible else findings.headline, "fault"),
        *(_line(fault, "fault") for fault in route_faults(findings, route)),
        _contents(findings, route),
        *_trips(findings, route),
        _line(straight_line_notice(findings.instance) or "", "muted"),
    )
    return tostring(tag("html", head, body, lang="en"), encoding="unicode", method="html") + "\n"


def _line(text: str, style: str = "") -> Child:
    if not text:
        return None
    return tag("p", text, class_=style) if style else tag("p", text)


def _contents(findings: Findings, route: Route) -> Child:
    links = [
        tag("a", f"Trip {first.trip}, {findings.units.time(first.departure)}", href=f"#trip-{n}")
        for n, (first, *_) in enumerate(route.trips, start=1)
    ]
    return tag("nav", *links) if len(links) > 1 else None


def _trips(findings: Findings, route: Route) -> Iterator[Element]:
    """A trip begins at the stop where it is loaded. The last one also holds the route's end."""
    starts = [stop for stop, visit in enumerate(route.visits) if visit.begins_trip or stop == 0]
    for start, end in zip(starts, [*starts[1:], len(route.visits)], strict=True):
        visit = route.visits[start]
        name = "Route" if len(starts) == 1 else f"Trip {visit.trip}" if visit.trip else "Start"
        unloadings = [n for n in range(start, end) if findings.loading.unloaded(route, n)]
        # With one stop, the pick list says it all.
        listed = unloadings if findings.instance.supplies_by_trip and unloadings[1:] else []
        stays = (stay_at(route, stop) for stop in range(start, end) if not stays_on(route, stop))
        stops = [_stay(findings, route, stay, listed) for stay in stays]
        if start == 0 and (cargo_list := _on_board_list(findings, route)) is not None:
            stops[0].append(cargo_list)
        if unloadings:
            cargo = [each for n in unloadings for each in findings.loading.unloaded(route, n)]
            if cargo := [each for each in cargo if not each.is_on_truck]:
                stops[0].append(_truck_list(findings, cargo, "Pick list", open=""))
        elif cargo := findings.loading.on_trip(route, visit.trip):
            items = tag("ul", *(_trip_item(findings, each) for each in cargo))
            stops[0].append(_list("Pick list", [each.order for each in cargo], [items], open=""))
        verb = "go on" if start == 0 and route.kind.under_way else "leave"
        yield tag(
            "section",
            tag("h2", f"{name}: {verb} {findings.units.time(visit.departure)}"),
            tag("ol", *stops, class_="stops"),
            id=f"trip-{visit.trip}",
        )


def _stay(findings: Findings, route: Route, stay: range, listed: Sequence[int]) -> Element:
    """One card, however many hand-overs a truck makes. Stops in `listed` name their orders."""

    def orders(stop: int) -> Child:
        cargo = findings.loading.unloaded(route, stop)
        return _truck_list(findings, cargo, "Unload here") if stop in listed else None

    first, last = stay[0], stay[-1]
    visit = route.visits[first]
    site, link = visit.site, navigation_link(findings.instance, visit.site, route.kind)
    window = " ".join(window_words(findings.units, site))
    hours = window and f"{'Window' if isinstance(site, Customer) else 'Open'} {window}"
    notes = [line for topic in findings.note_topics for line in details_on(topic, site)]
    actions = [
        *(
            tag("span", *(tag("a", text, href=href) if href else text for text, href in line))
            for line in phone_lines(site)
        ),
        *([tag("a", "Navigate", href=link, rel="noreferrer")] if link else []),
    ]
    facts = [_line(hours, "muted"), *(_line(note, "note") for note in notes)]
    links = tag("p", *actions, class_="actions") if actions else None
    if len(stay) > 1:
        body = [*facts, links]
        for stop in stay:
            body += [*_tasks(findings, route, stop), *_faults(findings, route, stop), orders(stop)]
    else:
        faults = _faults(findings, route, first)
        body = [*_tasks(findings, route, first), *facts, *faults, links, orders(first)]
    return tag(
        "li",
        tag(
            "h3",
            tag("span", f"{first}–{last}" if len(stay) > 1 else str(first), class_="number"),
            tag("span", _called(site), class_="site"),
            tag("span", findings.units.time(visit.arrival), class_="time"),
        ),
        _line(address_of(site)),
        *body,
    )


def _tasks(findings: Findings, route: Route, stop: int) -> Iterator[Child]:
    """The break gets a line of its own, in its place among the others. So does lateness."""
    styles = dict.fromkeys(late_words(findings, route, stop), "tasks late")
    if rest := rest_at(route, stop):
        styles[rest.words(findings.units)] = "tasks break"
    for style, tasks in groupby(tasks_at(findings, route, stop), styles.get):
        yield _line(" · ".join(tasks), style or "tasks")


def _faults(findings: Findings, route: Route, stop: int) -> list[Child]:
    return [_line(fault.text, "fault") for fault in stop_faults(findings, route, stop)]


def _called(site: Site) -> str:
    return place_name(site) if site.name in ("", site.id) else f"{site.id} · {site.name}"


def _list(title: str, orders: Sequence[Customer], parts: list[Element], **state: str) -> Element:
    count = counted(len({order.id for order in orders}), "order")
    return tag("details", tag("summary", f"{title}: {count}"), *parts, **state)


def _on_board_list(findings: Findings, route: Route) -> Element | None:
    """In the order in which they come off."""
    if not (orders := on_board(findings, route)):
        return None
    stops = {
        site.id: stop
        for stop, visit in enumerate(route.visits)
        for site in (visit.site, *visit.unloads)
    }
    is_truck = route.kind in findings.instance.truck_kinds
    items = (
        _item(
            findings,
            order,
            order.id if is_truck else _called(order),
            f"stop {stops[order.id]}" if order.id in stops else "stays on board",
        )
        for order in sorted(orders, key=lambda order: stops.get(order.id, len(route.visits)))
    )
    return _list("On board", orders, [tag("ul", *items)], open="")


def _truck_list(
    findings: Findings, cargo: Sequence[Consignment], title: str, **state: str
) -> Element:
    stops = groupby(cargo, lambda each: each.unloading and each.unloading.stop)
    loads = [load for _, here in stops for load in by_trip(list(here))]
    parts = [part for load in loads for part in _truck_load(findings, load)]
    return _list(title, [each.order for each in cargo], parts, **state)


def _truck_load(findings: Findings, group: Sequence[Consignment]) -> list[Element]:
    """A truck's driver meets no customer, so gets only the orders' ids."""
    first = group[0]
    heading = f"To {first.hub.id}, for {first.vehicle.name}, trip {first.trip}"
    if first.unloading and findings.instance.supplies_by_trip:  # a trip may call twice at a hub
        leaves = findings.units.time(first.leaves)
        heading = f"Stop {first.unloading.stop}: {heading}, which leaves at {leaves}"
    return [
        tag("h4", heading),
        tag(
            "ul", *(_item(findings, each.order, each.order.id, share=each.share) for each in group)
        ),
    ]


def _trip_item(findings: Findings, consignment: Consignment) -> Element:
    truck = f"off {consignment.unloading.name}" if consignment.unloading else None
    order, stop = consignment.order, f"stop {consignment.stop}"
    return _item(findings, order, _called(order), stop, truck, share=consignment.share)


def _item(
    findings: Findings, order: Customer, name: str, *facts: str | None, share: float = 1.0
) -> Element:
    part = f"{percent(share)} of the order" if share < 1 else ""
    needs = needs_of(order)
    bulk = {dimension: share * amount for dimension, amount in order.other_demands}
    label = tag(
        "label",
        tag("input", type="checkbox"),
        tag(
            "span",
            name,
            tag("small", " · ".join(filter(None, (*facts, part))), class_="muted"),
            tag("small", needs, class_="note") if needs else None,
            class_="site",
        ),
        tag("span", findings.goods(share * order.demand, bulk), class_="amount"),
    )
    return tag("li", label)
