"""VRPLIB instances, with PyVRP's additions, and plain TSP files.

The vrplib package reads them too, but passes over unknown keywords, node numbers and slips.
"""

from math import inf
from typing import Any

import numpy as np

from e2e_solve.solver.formats.benchmarks import vrp_fleet, weights
from e2e_solve.solver.formats.benchmarks.keywords import KeywordBuilder
from e2e_solve.solver.formats.benchmarks.lines import add_site
from e2e_solve.solver.model import Customer, Depot, Instance

_TOURS = ("TSP", "ATSP")
_METRICS = {"EUC_2D": "round", "EXACT_2D": "exact"}
_NUMBERS = ("DIMENSION", "VEHICLES", "DISTANCE", "SERVICE_TIME", *vrp_fleet.NUMBERS)
_CHOICES = {
    "TYPE": (
        *("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "HFVRP"),
        *("MTVRP", "MTVRPTW", "MTVRPTWR", "PCVRPTW", "SDVRPTW", "VRPSPD", "OVRP", *_TOURS),
    ),
    "EDGE_WEIGHT_TYPE": (*_METRICS, *weights.RULES, "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": (*weights.TRIANGLES, "FULL_MATRIX", "FUNCTION"),
    "NODE_COORD_TYPE": ("TWOD_COORDS", "NO_COORDS"),
    "DISPLAY_DATA_TYPE": ("COORD_DISPLAY", "TWOD_DISPLAY", "NO_DISPLAY"),
}
_NODE_SECTIONS = {  # the fields after a row's node number
    "DISPLAY_DATA_SECTION": ("x", "y"),
    "NODE_COORD_SECTION": ("x", "y"),
    "TIME_WINDOW_SECTION": ("ready", "due"),
    "SERVICE_TIME_SECTION": ("service",),
    "RELEASE_TIME_SECTION": ("available_from",),
    "PRIZE_SECTION": ("penalty",),
    "BACKHAUL_SECTION": ("pickup",),
    "LINEHAUL_SECTION": ("demand",),
    "DEMAND_SECTION": ("demand",),
}
_OTHERS = ("NAME", "DEPOT_SECTION", "EDGE_WEIGHT_SECTION", *_NODE_SECTIONS, *vrp_fleet.SECTIONS)


def parse(text: str, source: str) -> tuple[KeywordBuilder, Instance]:
    builder = KeywordBuilder(text, source, _NUMBERS, _CHOICES, _OTHERS)
    _check_keywords(builder)
    builder.stop_if_faulty()
    size = builder.value("DIMENSION")
    listed = "DEPOT_SECTION" in builder.entries
    depots = builder.nodes("DEPOT_SECTION", "a depot", size) if listed else [1]
    builder.require_size(
        builder.entries["DIMENSION"].place, customers=size - len(depots), bases=len(depots)
    )
    rule, matrix = builder.value("EDGE_WEIGHT_TYPE"), None
    if rule == "EXPLICIT" or rule in weights.RULES:
        builder.require_size(
            builder.entries["DIMENSION"].place, matrix_customers=size - len(depots)
        )
    if rule == "EXPLICIT":
        matrix = weights.listed_weights(builder, builder.value("EDGE_WEIGHT_FORMAT"), size)
    nodes = _nodes(builder, size)
    builder.stop_if_faulty()
    if rule == "GEO":  # latitude comes first there, but a picture needs it as y
        for node in nodes.values():
            node["x"], node["y"] = weights.in_degrees(node["y"]), weights.in_degrees(node["x"])

    bases = {node: f"D{number}" for number, node in enumerate(depots)}
    clients = [node for node in nodes if node not in bases]
    kinds, needs = vrp_fleet.read(builder, bases, clients, is_tour=builder.value("TYPE") in _TOURS)
    _add_sites(builder, nodes, bases, needs)
    fields: dict[str, Any] = {"metric": _METRICS.get(rule, "exact")}
    if rule in weights.RULES:
        x, y = (np.array([nodes[node][axis] for node in depots + clients]) for axis in "xy")
        fields["distances"] = weights.computed_weights(rule, x, y)
    elif matrix is not None:
        order = np.array(depots + clients, dtype=int) - 1
        fields["distances"] = matrix[np.ix_(order, order)]
    if name := builder.value("NAME"):
        fields["name"] = name
    return builder, builder.finish(vehicles=kinds, trucks=None, **fields)


def _check_keywords(builder: KeywordBuilder) -> None:
    problem, explicit = builder.value("TYPE", ""), builder.value("EDGE_WEIGHT_TYPE") == "EXPLICIT"
    required = ["DIMENSION", "EDGE_WEIGHT_TYPE"]
    if problem not in _TOURS:
        # PyVRP's files with pickups have linehauls in place of demands, and name no depot.
        has_linehauls = "LINEHAUL_SECTION" in builder.entries
        required += [] if has_linehauls else ["DEMAND_SECTION"]
        required += [] if "CAPACITY_SECTION" in builder.entries else ["CAPACITY"]
        if problem == "SDVRPTW":
            # Nor do its site-dependent files. Elsewhere, SD stands for split deliveries.
            required += [vrp_fleet.ALLOWED]
        elif not has_linehauls:
            required += ["DEPOT_SECTION"]
    required += (
        ["EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"] if explicit else ["NODE_COORD_SECTION"]
    )
    builder.require(required)
    builder.forbid_together("DISTANCE", "TIME_WINDOW_SECTION")
    builder.forbid_together("DISTANCE", "RELEASE_TIME_SECTION")
    builder.forbid_together("SERVICE_TIME", "SERVICE_TIME_SECTION")
    builder.forbid_together("LINEHAUL_SECTION", "DEMAND_SECTION")
    if explicit and builder.value("EDGE_WEIGHT_FORMAT") == "FUNCTION":
        cause = "EDGE_WEIGHT_FORMAT must name the layout of the weights"
        builder.complain(builder.entries["EDGE_WEIGHT_FORMAT"].place, cause)
    if "EDGE_WEIGHT_SECTION" in builder.entries and not explicit:
        cause = "EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT"
        builder.complain(builder.entries["EDGE_WEIGHT_SECTION"].place, cause)


def _nodes(builder: KeywordBuilder, size: int) -> dict[int, dict[str, Any]]:
    """The fields of each node, with its place in the last section that lists it."""
    blank = {"x": 0.0, "y": 0.0, "place": builder.source}
    nodes: dict[int, dict[str, Any]] = {node: dict(blank) for node in range(1, size + 1)}
    for key, names in _NODE_SECTIONS.items():
        if key in builder.entries:
            for node, row in enumerate(builder.table(key, "node", names, size, "DIMENSION"), 1):
                nodes[node].update(zip(names, row.numbers, strict=False), place=row.place)
    return nodes


def _add_sites(
    builder: KeywordBuilder,
    nodes: dict[int, dict[str, Any]],
    bases: dict[int, str],
    needs: dict[int, tuple[str, ...]],
) -> None:
    # A route's length counts its service times, so its limit is the depot's closing time. An open
    # route does not come back, and has it as its longest duration instead.
    limit = inf if builder.value("TYPE") == "OVRP" else float(builder.value("DISTANCE") or inf)
    service = float(builder.value("SERVICE_TIME", 0))
    customers = 0
    for node, values in nodes.items():
        place = f"{values['place']}, node {node}"
        if node in bases:
            add_site(builder, place, Depot, bases[node], {"due": limit} | values)
        else:
            # A customer without a prize must be served.
            more = {"needs": needs.get(node, ()), "penalty": values.get("penalty") or None}
            fields = {"service": service} | values | more
            add_site(builder, place, Customer, f"C{customers}", fields)
            customers += 1
