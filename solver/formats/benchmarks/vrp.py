"""VRPLIB instances, with PyVRP's additions, and plain TSP files.

The vrplib package reads them too, but passes over unknown keywords, node numbers and slips.
"""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np

from e2e_solve.solver.formats.benchmarks import vrp_fleet
from e2e_solve.solver.formats.benchmarks.keywords import KeywordBuilder
from e2e_solve.solver.formats.benchmarks.lines import add_site
from e2e_solve.solver.model import Customer, Depot, Instance, Matrix
from e2e_solve.solver.model.metrics import distances_from

_TOURS = ("TSP", "ATSP")
_METRICS = {"EUC_2D": "round", "EXACT_2D": "exact"}
_ROUNDINGS = {"FLOOR_2D": np.floor, "CEIL_2D": np.ceil}  # these become a matrix
_TRIANGLES: dict[str, Callable[[int], Any]] = {  # where the weights go, in the file's order
    "LOWER_ROW": lambda size: np.tril_indices(size, -1),
    "LOWER_DIAG_ROW": np.tril_indices,
    "UPPER_ROW": lambda size: np.triu_indices(size, 1),
    "UPPER_DIAG_ROW": np.triu_indices,
}
_NUMBERS = ("DIMENSION", "VEHICLES", "DISTANCE", "SERVICE_TIME", *vrp_fleet.NUMBERS)
_CHOICES = {
    "TYPE": (
        *("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "HFVRP"),
        *("MTVRP", "MTVRPTW", "MTVRPTWR", "PCVRPTW", "SDVRPTW", "VRPSPD", *_TOURS),
    ),
    "EDGE_WEIGHT_TYPE": (*_METRICS, *_ROUNDINGS, "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": (*_TRIANGLES, "FULL_MATRIX", "FUNCTION"),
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
    weights = _weights(builder, size) if "EDGE_WEIGHT_SECTION" in builder.entries else None
    nodes = _nodes(builder, size)
    builder.stop_if_faulty()

    bases = {node: f"D{number}" for number, node in enumerate(depots)}
    clients = [node for node in nodes if node not in bases]
    kinds, needs = vrp_fleet.read(builder, bases, clients, is_tour=builder.value("TYPE") in _TOURS)
    _add_sites(builder, nodes, bases, needs)
    rule = builder.value("EDGE_WEIGHT_TYPE")
    fields: dict[str, Any] = {"metric": _METRICS.get(rule, "exact")}
    if rule in _ROUNDINGS:
        sites = [nodes[node] for node in depots + clients]
        fields["distances"] = _rounded_distances(sites, _ROUNDINGS[rule])
    elif weights is not None:
        order = np.array(depots + clients, dtype=int) - 1
        fields["distances"] = weights[np.ix_(order, order)]
    if name := builder.value("NAME"):
        fields["name"] = name
    return builder, builder.finish(vehicles=kinds, trucks=None, **fields)


def _check_keywords(builder: KeywordBuilder) -> None:
    problem, explicit = builder.value("TYPE", ""), builder.value("EDGE_WEIGHT_TYPE") == "EXPLICIT"
    required = ["DIMENSION", "EDGE_WEIGHT_TYPE"]
    if problem not in _TOURS:
        required += ["DEMAND_SECTION"]
        required += [] if "CAPACITY_SECTION" in builder.entries else ["CAPACITY"]
        # PyVRP's site-dependent files name no depot. Elsewhere, SD stands for split deliveries.
        required += [vrp_fleet.ALLOWED if problem == "SDVRPTW" else "DEPOT_SECTION"]
    required += (
        ["EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"] if explicit else ["NODE_COORD_SECTION"]
    )
    builder.require(required)
    builder.forbid_together("DISTANCE", "TIME_WINDOW_SECTION")
    builder.forbid_together("DISTANCE", "RELEASE_TIME_SECTION")
    builder.forbid_together("SERVICE_TIME", "SERVICE_TIME_SECTION")
    if "EDGE_WEIGHT_SECTION" in builder.entries and not explicit:
        cause = "EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT"
        builder.complain(builder.entries["EDGE_WEIGHT_SECTION"].place, cause)


def _weights(builder: KeywordBuilder, size: int) -> Matrix | None:
    section, layout = builder.entries["EDGE_WEIGHT_SECTION"], builder.value("EDGE_WEIGHT_FORMAT")
    if layout == "FUNCTION":
        builder.fail(section.place, "EDGE_WEIGHT_FORMAT must name the layout of the weights")
    weights = [weight for row in section.rows for weight in builder.numbers(row)]
    triangle = size * (size + 1 if "DIAG" in layout else size - 1) // 2
    expected = triangle if layout in _TRIANGLES else size * size
    if len(weights) != expected or not weights:
        cause = f"a {layout} of {size} nodes has {expected} weights, not {len(weights)}"
        builder.complain(section.place, cause)
        return None
    matrix = np.zeros((size, size))
    if layout in _TRIANGLES:
        cells = _TRIANGLES[layout](size)
        matrix[cells] = matrix.T[cells] = weights
    else:
        matrix.flat[:] = weights
    np.fill_diagonal(matrix, 0)  # asymmetric files put a large number there
    return matrix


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
    # A route's length counts its service times, so its limit is the depot's closing time.
    limit = float(builder.value("DISTANCE") or inf)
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


def _rounded_distances(sites: list[dict[str, Any]], rounding: np.ufunc) -> Matrix:
    x, y = (np.array([site[axis] for site in sites]) for axis in "xy")
    matrix = np.empty((len(sites), len(sites)))
    with np.errstate(all="ignore"):  # coordinates that overflow are refused with their sites
        for row in range(len(sites)):
            matrix[row] = rounding(distances_from(x[row], y[row], x, y, "exact"))
    matrix.flags.writeable = False  # so that the instance needs no copy
    return matrix
