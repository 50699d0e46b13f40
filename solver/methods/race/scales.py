"""The sizes of things in a plan, in which temperatures and penalties are stated."""

from dataclasses import dataclass
from math import inf

import numpy as np

from e2e_solve.solver.kernels.handle import SolutionHandle

LARGE = 250  # stops
REMOTE_SHARES = 0.45, 0.7  # of the driving, that goes into the way out and back
CROSSING_RADII = 3.0, 4.0  # from a base to a typical customer, in mean arcs
AMPLE_STEPS = 1000, 3000  # for each stop; with fewer, a search cannot make use of that


@dataclass(frozen=True)
class Scales:
    edge_cost: float = 1.0  # of a mean arc
    cost_per_distance: float = 0.0  # hours and stations included
    radial_cost: float = 0.0  # of driving from the nearest base to a typical customer
    stops_per_route: float = 0.0
    load_per_time: float = inf  # that a vehicle delivers
    trips: int = 0
    # From 0 to 1: how far a large plan is one of many routes that share a long way out and back.
    remoteness: float = 0.0
    crossing: float = 0.0  # the same, for routes that windows send across each other


def scales_of(handle: SolutionHandle, expected_steps: float) -> Scales:
    data, edge_cost = handle.data, handle.edge_cost()
    routes = handle.solution.routes[handle.solution.routes["in_use"]]
    stops, length, duration = (routes[name].sum() for name in ("size", "length", "duration"))
    rate = data.least_cost_per_distance
    if data.variant and length:
        rate = edge_cost * (stops + len(routes)) / length
    radius = np.median(data.access["round_trip"][data.first_customer :, 0]) / 2
    radial_cost = float(rate * min(radius, length / max(1, 2 * len(routes))))
    radial_share = 2 * radial_cost * len(routes) / (edge_cost * max(1, stops + len(routes)))
    remoteness = np.interp(radial_share, REMOTE_SHARES, (0, 1)) * (stops > LARGE)
    crossing = np.interp(radial_cost / edge_cost, CROSSING_RADII, (0, 1)) * (stops > LARGE)
    return Scales(
        edge_cost=edge_cost,
        cost_per_distance=float(rate),
        radial_cost=radial_cost,
        stops_per_route=float(stops / max(1, len(routes))),
        load_per_time=float(handle.mean_demand * stops / duration) if duration else inf,
        trips=int(routes["trips"].sum()),
        remoteness=float(
            remoteness * np.interp(expected_steps / max(1, stops), AMPLE_STEPS, (0, 1))
        ),
        crossing=float(crossing * data.has_windows),
    )
