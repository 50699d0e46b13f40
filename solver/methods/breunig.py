"""LNS-E2E, the large neighbourhood search of Breunig, Hartl and Vidal."""

from collections.abc import Iterator
from math import ceil, inf
from typing import Any

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.kernels import insertion
from e2e_solve.solver.kernels import local_search as moves
from e2e_solve.solver.methods import operators
from e2e_solve.solver.methods.paper_parameters import BreunigParameters
from e2e_solve.solver.methods.rebuilding import RebuildingSearch
from e2e_solve.solver.workbench.bench import NOTHING, Sketch
from e2e_solve.solver.workbench.memory import new_descent


class BreunigLns(RebuildingSearch):
    parameters: BreunigParameters
    entries = (
        *RebuildingSearch.entries,
        operators.descend,
        operators.keep,
        operators.reinsert,
        operators.remove_base,
        operators.remove_random_routes,
        operators.remove_related,
        operators.remove_single_customer_routes,
        operators.set_aside_pending,
        operators.sort_pending,
        operators.undo,
    )

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._descent = new_descent([moves.CLASSIC], self.parameters.granularity, shuffled=False)
        self._closed: set[int] = set()
        self._demand = float(self.bench.network.sites["demand"].sum())

    def run(self) -> Iterator[None]:
        while True:
            self._closed = set()
            current = self._repair(NOTHING, self.take_up(NOTHING, NOTHING))
            idle = 0
            while idle < self.parameters.restart_after:
                yield
                current = self.best_arrival(current)
                closed = set(self._closed)
                since = self.take_up(current.tours, current.routes)
                self._destroy()
                candidate = self._repair(current.tours, since)
                if candidate.standing < current.standing * (1 - 1e-9):
                    current, idle = candidate, 0
                else:
                    self._closed &= closed  # a closure that did not pay is taken back
                    idle += 1

    def _destroy(self) -> None:
        parameters, network, chance = self.parameters, self.bench.network, self.random
        operator = chance.randrange(3)
        if operator == 0 and chance.random() < parameters.close_rate:
            self._close_satellite()
        elif operator == 1:
            most = ceil(parameters.route_share * self._demand / network.vehicles.capacity)
            operators.remove_random_routes(self.draft, chance.randint(1, max(1, most)))
        elif self.customers:
            seed = network.first_customer + chance.randrange(self.customers)
            most = ceil(parameters.related_share * self.customers)
            operators.remove_related(self.draft, seed, chance.randint(1, max(1, most)))
        if chance.random() < parameters.open_rate:
            self._closed = set()
        if chance.random() < parameters.single_route_rate:
            operators.close_gaps(self.draft)
            operators.remove_single_customer_routes(self.draft)

    def _close_satellite(self) -> None:
        """Only if the others can still hold all goods."""
        network, base = self.bench.network, self.random_used_base()
        others = set(range(network.first_base, network.first_station)) - self._closed - {base}
        room = sum(network.sites["capacity"][site] for site in others)
        if base is not None and others and room >= self._demand:
            self._closed.add(base)
            operators.remove_base(self.draft, base)

    def _repair(self, old_tours: Ints, since: int) -> Sketch:
        draft = self.draft
        draft.skeleton.bases["open"][list(self._closed)] = False
        operators.close_gaps(draft)
        operators.set_aside_pending(draft)
        operators.keep(draft)  # the state to which a failed repair goes back
        for order in insertion.AT_RANDOM, insertion.HEAVIEST:
            operators.undo(draft)
            self.ready_for_repair()
            operators.sort_pending(draft, order)
            operators.reinsert(draft, inf, 0.0)
            if not draft.absent_count:
                break
        operators.descend(draft, self._descent, since)
        sketch = self.with_trucks(old_tours)
        self.note(sketch)
        self.steps += 1
        return sketch
