"""How hot a cooling is at each point, and how much dearer a route counts then."""

import numpy as np

from e2e_solve.solver.kernels.problem.data import ProblemData, customer_count, is_two_echelon
from e2e_solve.solver.methods.parameters import RaceParameters
from e2e_solve.solver.methods.proposer import REGION
from e2e_solve.solver.methods.race.scales import Scales

# Coolness against the way down to the end temperature.
EVEN_DESCENT = (0.0, 0.5, 1.0), (0.0, 0.5, 1.0)
STIFF_DESCENT = (0.0, 0.88, 1.0), (0.0, 0.62, 1.0)  # the last third of the way only tidies up
STIFF_ARCS = 1.5  # added, with windows, to the radial part of a start temperature
MOST_ROUTE_BIAS = 3.0  # in temperatures
RELOADING_BIAS = -0.5  # trips that are spread over more vehicles have more time to spare


class Heat:
    """Time makes routes stiff: their number and course change only at a high temperature."""

    def __init__(self, data: ProblemData, scales: Scales, given: RaceParameters) -> None:
        self.route_bias = 0.0  # in temperatures
        self._descent = EVEN_DESCENT
        if data.timed:
            self.route_bias = min(MOST_ROUTE_BIAS, given.route_bias * scales.stops_per_route)
            stiff = given.radial_share * scales.radial_cost
            if not _races_briefly(data):
                self._descent = STIFF_DESCENT
                stiff += STIFF_ARCS * scales.edge_cost if stiff and data.has_windows else 0.0
            hot, cold = max(scales.edge_cost, stiff), scales.edge_cost
        else:  # the long way out and back makes the mean arc of remote routes too large a unit
            hot = cold = scales.edge_cost / (1 + scales.remoteness)
        if given.route_bias and data.kinds["max_trips"].max() > 1:
            self.route_bias = RELOADING_BIAS
        self._hot, self._cold = given.start_temperature * hot, given.end_temperature * cold

    def temperature(self, coolness: float) -> float:
        return self._hot * (self._cold / self._hot) ** float(np.interp(coolness, *self._descent))


def _races_briefly(data: ProblemData) -> bool:
    """Coolings of many skeletons are too short to gain from more time in the heat."""
    return is_two_echelon(data) and customer_count(data) <= REGION
