"""The set partitioning model on HiGHS, under one skeleton."""

import time
from math import inf
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.kernels.network import Network, customer_count, is_two_echelon
from e2e_solve.solver.kernels.skeleton import Skeleton
from e2e_solve.solver.workbench.finds import Finds

INTEGER_ROUTES_PER_CUSTOMER = 5  # those of least reduced cost
MOST_NODES = 50
MOST_PIVOTS = 20_000


class Partition:
    """Columns are routes, then truck visits. The first `incumbents` routes make a plan.

    Rows are customers, the fleet, three for each site up to the stations (vehicles, goods held,
    goods brought) and one for each position in the skeleton (a truck's load, at its depot).
    """

    def __init__(
        self, network: Network, skeleton: Skeleton, routes: Finds, incumbents: int
    ) -> None:
        self._network, self._skeleton = network, skeleton
        self._routes, self._incumbents = routes, incumbents
        self._fleet_row = customer_count(network)
        self._vehicle_rows, self._held_rows, self._brought_rows, self._truck_rows = (
            self._fleet_row + 1 + block * network.first_station for block in range(4)
        )

    def solve(self, to_beat: float, deadline: float) -> NDArray[Any] | None:
        """The routes of the best plan found, if the relaxation leaves hope of beating `to_beat`."""
        count = len(self._routes.records)
        relaxed = self._model(self._routes)
        relaxed.setOptionValue("presolve", "off")
        relaxed.setOptionValue("simplex_iteration_limit", MOST_PIVOTS)
        if (
            not _run(relaxed, deadline)
            or relaxed.getModelStatus() != highspy.HighsModelStatus.kOptimal
        ):
            return None
        room = to_beat * (1 - 1e-6) - relaxed.getObjectiveValue()
        if room <= 0:
            return None
        solution = relaxed.getSolution()
        shares = np.array(solution.col_value[:count])
        if np.abs(shares - shares.round()).max() < 1e-6:
            return np.flatnonzero(shares > 0.5)
        reduced = np.array(solution.col_dual[:count])
        reduced[: self._incumbents] = -inf
        most = self._incumbents + INTEGER_ROUTES_PER_CUSTOMER * self._fleet_row
        hopeful = np.sort(reduced.argsort(kind="stable")[: min(most, (reduced < room).sum())])
        return self._solve_integer(hopeful, to_beat, deadline)

    def _solve_integer(
        self, hopeful: NDArray[Any], to_beat: float, deadline: float
    ) -> NDArray[Any] | None:
        count = len(hopeful)
        model = self._model(self._routes.select(hopeful))
        columns = np.arange(count, dtype=np.int32)
        model.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
        model.setOptionValue("objective_bound", to_beat * (1 - 1e-6))
        model.setOptionValue("mip_max_nodes", MOST_NODES)
        model.setOptionValue("mip_rel_gap", 1e-5)
        # Cheap settings: with so little time, branching early beats preparing well.
        model.setOptionValue("mip_pscost_minreliable", 0)
        model.setOptionValue("mip_detect_symmetry", False)
        model.setOptionValue("mip_allow_restart", False)
        model.setOptionValue("presolve", "off")
        for heuristic in "feasibility_jump", "rins", "rens", "root_reduced_cost":
            model.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        if not _run(model, deadline) or not model.getSolution().value_valid:
            return None
        return hopeful[np.array(model.getSolution().col_value[:count]) > 0.5]

    def _model(self, routes: Finds) -> highspy.Highs:
        model = highspy.Highs()
        model.setOptionValue("output_flag", False)
        model.setOptionValue("threads", 1)
        upper = self._row_limits()
        lower = np.where(np.arange(len(upper)) < self._fleet_row, 1.0, -inf)
        none = np.zeros(0, np.int32)
        model.addRows(len(upper), lower, upper, 0, none, none, np.zeros(0))
        self._add_routes(model, routes)
        visits = self._skeleton.visits[: self._skeleton.size]
        for site, tour in visits[["site", "tour"]].tolist():
            if site >= self._network.depot_count:
                rows = np.array([self._brought_rows + site, self._truck_rows + tour], np.int32)
                model.addCol(0.0, 0.0, inf, 2, rows, np.array([-1.0, 1.0]))
        return model

    def _row_limits(self) -> NDArray[np.float64]:
        network = self._network
        bases = network.sites[: network.first_station]
        brought = 0.0 if is_two_echelon(network) else inf
        return np.concatenate(
            [
                np.ones(self._fleet_row),
                [network.vehicles.count],
                bases["max_vehicles"],
                bases["capacity"],
                np.full(len(bases), brought),
                np.full(self._skeleton.size, network.trucks.capacity),
            ]
        )

    def _add_routes(self, model: highspy.Highs, routes: Finds) -> None:
        """Each column is a route's list, with its base spread out into the four rows it enters."""
        network, starts, count = self._network, routes.starts(), len(routes.records)
        bases = routes.sites[starts]
        loads = np.add.reduceat(network.sites["demand"][routes.sites], starts)
        is_base = routes.sites < network.first_customer
        rows = (routes.sites - network.first_customer).repeat(np.where(is_base, 4, 1))
        values = np.ones(len(rows))
        heads = (starts + 3 * np.arange(count)).astype(np.int32)
        rows[heads], rows[heads + 1] = self._fleet_row, self._vehicle_rows + bases
        rows[heads + 2], rows[heads + 3] = self._held_rows + bases, self._brought_rows + bases
        values[heads + 2] = values[heads + 3] = loads
        costs = np.ascontiguousarray(routes.records["cost"])
        model.addCols(count, costs, np.zeros(count), np.ones(count), len(rows), heads, rows, values)


def _run(model: highspy.Highs, deadline: float) -> bool:
    seconds = deadline - time.monotonic()
    if seconds <= 0:
        return False
    model.setOptionValue("time_limit", seconds)
    model.run()
    return True
