"""Almutairi's iterated greedy for the CVRP: a savings start, random removal, greedy insertion."""

from collections.abc import Iterator

from e2e_solve.solver.kernels.network import SLACK
from e2e_solve.solver.methods import operators
from e2e_solve.solver.methods.paper_parameters import AlmutairiParameters, SavingsParameters
from e2e_solve.solver.methods.savings import Savings

CLASSIC_SAVINGS = SavingsParameters(shape=1.0, asymmetry=0.0, demand_weight=0.0)


class AlmutairiIg(Savings):
    parameters: AlmutairiParameters  # type: ignore[assignment]
    entries = (
        *Savings.entries,
        operators.keep,
        operators.note_if_best,
        operators.reinsert,
        operators.remove_random_customers,
        operators.undo,
        operators.value_of,
    )

    def run(self) -> Iterator[None]:
        draft = self.draft
        self.bench.network.vehicles.capacity *= 1 - self.parameters.safety_stock
        start = self.savings_plan(CLASSIC_SAVINGS)
        self.bench.load(start.tours, start.routes)
        while True:
            yield
            if self.arrivals:
                start = self.best_arrival(self.bench.sketch())
                self.bench.load(start.tours, start.routes)
            to_beat = operators.value_of(draft) - SLACK
            operators.remove_random_customers(draft, self.parameters.removed)
            self.ready_for_repair()
            if operators.reinsert(draft, to_beat, 0.0):
                operators.keep(draft)
                operators.note_if_best(draft)
                self.note_draft()
            else:
                operators.undo(draft)
            self.steps += 1
