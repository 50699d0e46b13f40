"""Published routes of electric vehicles. Each loader takes the `benchmarks` folder."""

import csv
import json
from dataclasses import replace
from typing import NamedTuple

from defusedxml.ElementTree import parse

from e2e_solve.solver.formats import read
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Choices, Plan


class FixedRoute(NamedTuple):
    instance: Instance
    order: tuple[str, ...]  # customers only
    duration: float  # the least possible, in hours, service included


class PublishedRoutes(NamedTuple):
    instance: Instance
    orders: list[tuple[str, ...]]  # the customers of each route
    distance: float  # of all routes, from the published table, to two decimals
    routes: list[tuple[str, ...]]  # as published, with the depot and stations


def fixed_routes(benchmarks):
    """The 133 of frvcpy. They share one instance, with the fastest charger at its depot."""
    folder = benchmarks / "evrp-nl/fixed-routes"
    instance = read(folder / "vrprep-instance.xml")
    (depot,), fastest = instance.depots, min(instance.stations, key=lambda s: s.charge_time)
    at_depot = replace(fastest, id="F0", x=depot.x, y=depot.y)
    instance = replace(instance, stations=(at_depot, *instance.stations))
    return [
        FixedRoute(instance, tuple(f"C{node}" for node in case["route"][1:-1]), case["obj"])
        for case in json.loads((folder / "testdata.json").read_text()).values()
    ]


def erdelic_routes(benchmarks):
    """For each of Schneider's 56 large instances, read with partial charging."""
    table = reference_table(benchmarks, "evrptw-partial")
    for path in sorted((benchmarks / "evrptw-partial-routes").glob("*.sol")):
        instance = read(benchmarks / "evrptw" / f"{path.stem}.txt", charging="partial")
        customers = {customer.id for customer in instance.customers}
        routes = [tuple(line.split()) for line in path.read_text().splitlines() if line.strip()]
        orders = [tuple(id for id in route if id in customers) for route in routes]
        yield PublishedRoutes(instance, orders, float(table[path.stem]["erdelic_distance"]), routes)


def froger_plans(benchmarks):
    """Each of Montoya's instances, with the plan of Froger et al. and its amounts of charge."""
    for path in sorted((benchmarks / "evrp-nl").glob("*.xml")):
        instance = read(path)
        ids = {site.id[1:]: site.id for site in instance.sites}
        solution = parse(path.parent / "solutions" / f"sol_EVRPNL_BKS_{path.name}")
        sequences = list(solution.iter("sequence"))
        routes = tuple(tuple(ids[node.get("id")] for node in nodes) for nodes in sequences)
        choices = tuple(Choices(charged=tuple(map(_charge, nodes))) for nodes in sequences)
        yield instance, Plan(instance.name, (), routes, delivery_choices=choices)


def reference_table(benchmarks, name):
    with (benchmarks / "reference" / f"{name}.csv").open() as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def _charge(node):
    amount = node.findtext("charge")
    return None if amount is None else float(amount)
