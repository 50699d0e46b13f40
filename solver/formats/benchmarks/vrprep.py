"""VRP-REP XML as Montoya et al. use it for nonlinear charging: in km, hours and Wh.

The cost is the hours of driving and charging. There are no loads, and the depot does not charge.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from e2e_solve.solver.formats.benchmarks.lines import ID_PREFIXES, require_short
from e2e_solve.solver.formats.builder import UNREAD, InstanceBuilder
from e2e_solve.solver.formats.notation import Notation
from e2e_solve.solver.model import Battery, Customer, Depot, Fleet, Instance, Station
from e2e_solve.solver.model.validation import positive, shown

# What an element may hold: @ marks an attribute, and * an element that may be repeated.
_SCHEMA = {
    "instance": "info network fleet requests",
    "network": "nodes euclidean decimals",
    "nodes": "*node",
    "node": "@id @type cx cy custom",
    "node/custom": "cs_type",
    "fleet": "vehicle_profile",
    "vehicle_profile": "@type departure_node arrival_node max_travel_time speed_factor custom",
    "vehicle_profile/custom": "consumption_rate battery_capacity charging_functions",
    "charging_functions": "*function",
    "function": "@cs_type *breakpoint",
    "breakpoint": "battery_level charging_time",
    "requests": "*request",
    "request": "@id @node service_time",
}
_NODE_TYPES = {"0": Depot, "1": Customer, "2": Station}
_EXACT_DECIMALS = 10  # from here on, rounding a distance changes no cost that we state


def parse(text: str, source: str) -> tuple[InstanceBuilder, Instance]:
    builder = InstanceBuilder(source)
    root = _root(builder, text)
    for cause in _unsupported(root, ""):
        builder.complain(source, cause)
    for path in ("network/nodes", "network/euclidean", "fleet/vehicle_profile", "requests"):
        if root.find(path) is None:
            builder.complain(source, f"{path} is missing")
    builder.stop_if_faulty()
    if _number(builder, source, root, "network/decimals", inf) < _EXACT_DECIMALS:
        builder.complain(source, f"decimals below {_EXACT_DECIMALS} are not supported")
    (profile,) = root.iterfind("fleet/vehicle_profile")
    full = _number(builder, builder.at("vehicle_profile"), profile, "custom/battery_capacity")
    vehicles = _fleet(builder, profile, full)
    builder.stop_if_faulty()
    _add_sites(builder, root, _chargers(builder, profile, full))
    depots = [site.id for site in builder.sites if isinstance(site, Depot)]
    for end in ("departure_node", "arrival_node"):
        if [f"D{profile.findtext(end, '').strip()}"] != depots:
            builder.complain(builder.at("vehicle_profile"), f"{end} must be the only depot")
    named = {"name": name} if (name := root.findtext("info/name", "").strip()) else {}
    return builder, builder.finish(vehicles=vehicles, trucks=None, service_is_paid=False, **named)


def _root(builder: InstanceBuilder, text: str) -> Element:
    require_short(builder, text)
    try:
        root = fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        builder.fail(builder.source, "XML with a DOCTYPE or entities is not read")
    except ParseError as error:
        builder.fail(builder.source, f"is not valid XML: {error}")
    if root.tag != "instance":
        builder.fail(builder.source, f"holds {shown(root.tag)}, not a VRP-REP instance")
    return root


def _unsupported(element: Element, parent: str) -> Iterator[str]:
    if element.tag == "info":
        return
    allowed = _SCHEMA.get(f"{parent}/{element.tag}", _SCHEMA.get(element.tag, "")).split()
    for name in element.attrib:
        if f"@{name}" not in allowed and not name.startswith("{"):  # such as xsi:schemaLocation
            yield f"the attribute {shown(name)} of {element.tag} is not supported"
    seen = set()
    for child in element:
        if child.tag not in allowed and f"*{child.tag}" not in allowed:
            yield f"the element {shown(child.tag)} in {element.tag} is not supported"
        elif child.tag in seen and child.tag in allowed:
            yield f"more than one {child.tag} in {element.tag} is not supported"
        else:
            yield from _unsupported(child, element.tag)
        seen.add(child.tag)


def _number(
    builder: InstanceBuilder, place: str, element: Element, path: str, default: float | None = None
) -> float:
    if (text := element.findtext(path)) is None:
        if default is not None:
            return default
        builder.complain(place, f"{path} is missing")
        return UNREAD
    try:
        return Notation().number(text)
    except ValueError as error:
        builder.complain(place, f"{path}: {error}")
        return UNREAD


def _fleet(builder: InstanceBuilder, profile: Element, full: float) -> Fleet | None:
    place = builder.at("vehicle_profile")
    battery = builder.make(
        Battery,
        place,
        capacity=full,
        consumption=_number(builder, place, profile, "custom/consumption_rate"),
        charging="partial",
    )
    return builder.make(
        Fleet,
        place,
        capacity=1,
        cost_per_distance=0,
        cost_per_time=1,
        speed=_number(builder, place, profile, "speed_factor"),
        max_duration=_number(builder, place, profile, "max_travel_time", inf),
        battery=battery,
    )


def _chargers(builder: InstanceBuilder, profile: Element, full: float) -> dict[str, dict[str, Any]]:
    """The fields of each type of station."""
    chargers: dict[str, dict[str, Any]] = {}
    for function in profile.iterfind("custom/charging_functions/function"):
        name = function.get("cs_type", "").strip()
        place = builder.at(f"function {shown(name)}")
        points = [
            [_number(builder, place, point, tag) for tag in ("battery_level", "charging_time")]
            for point in function
        ]
        builder.stop_if_faulty()
        steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(points)]
        rises = not any(positive(change) for step in steps for change in step)
        if name in chargers:
            builder.fail(place, "is given twice")
        if points[:1] != [[0, 0]] or points[-1][0] != full or not rises:
            builder.fail(place, f"must rise in level and time, from 0 to a level of {shown(full)}")
        powers = [energy / time for energy, time in steps]
        tops = zip(points[1:], powers, strict=True)
        curve = [(level / full, power / max(powers)) for (level, _), power in tops]
        chargers[name] = {"charge_time": 1 / max(powers), "curve": curve}
    return chargers


def _add_sites(
    builder: InstanceBuilder, root: Element, chargers: dict[str, dict[str, Any]]
) -> None:
    services = {}
    for request in root.iterfind("requests/request"):
        place = builder.at(f"request {shown(request.get('id', ''))}")
        if (id := request.get("node", "")) in services:
            builder.complain(place, f"a second request at node {shown(id)} is not supported")
        services[id] = _number(builder, place, request, "service_time", 0.0)
    for node in root.iterfind("network/nodes/node"):
        id = node.get("id", "")
        place = builder.at(f"node {shown(id)}")
        fields: dict[str, Any] = {axis: _number(builder, place, node, f"c{axis}") for axis in "xy"}
        charger = node.findtext("custom/cs_type", "").strip()
        if (kind := _NODE_TYPES.get(node.get("type", ""))) is None:
            builder.complain(place, "type must be 0 (depot), 1 (customer) or 2 (station)")
        elif kind is Station and charger not in chargers:
            builder.complain(place, f"no charging function has its cs_type {shown(charger)}")
        elif kind is not Station and charger:
            builder.complain(place, "cs_type is supported only at stations")
        elif kind is Customer and id not in services:
            builder.complain(place, "this customer has no request, or its id is already used")
        else:
            fields |= chargers[charger] if kind is Station else {}
            fields |= {"service": services.pop(id)} if kind is Customer else {}
            builder.add(kind(f"{ID_PREFIXES[kind]}{id}", **fields), place)
    for id in services:
        builder.complain(builder.at("requests"), f"node {shown(id)} is not a customer")
