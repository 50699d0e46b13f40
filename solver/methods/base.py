"""What all routing searches do alike: keep their best sketch and turn it into a plan."""

from dataclasses import asdict
from typing import Any, ClassVar

from e2e_solve.solver.compiled import Entry
from e2e_solve.solver.kernels.annealing import complete
from e2e_solve.solver.kernels.harvest import price_routes, site_key
from e2e_solve.solver.kernels.network import SLACK, is_two_echelon, shorten_through
from e2e_solve.solver.kernels.skeleton_search import draft_tours, family_of
from e2e_solve.solver.kernels.snapshots import load, spell_out
from e2e_solve.solver.model import Instance
from e2e_solve.solver.plan import Plan
from e2e_solve.solver.search import Budget, Elite, Search, Seat
from e2e_solve.solver.workbench.bench import NOTHING, Sketch, Workbench
from e2e_solve.solver.workbench.scouting import Scouting
from e2e_solve.solver.workbench.tables import Tables


class RoutingSearch(Search):
    entries: ClassVar[tuple[Entry[..., Any], ...]] = (
        shorten_through,
        load,
        complete,
        spell_out,
        draft_tours,
        family_of,
        # The recombiner's, which runs beside every method.
        price_routes,
        site_key,
    )

    def __init__(
        self, instance: Instance, tables: Tables, parameters: Any, seat: Seat, budget: Budget
    ) -> None:
        super().__init__(budget)
        self.parameters = parameters
        self.seat = seat
        self.bench = Workbench(instance, tables, seat.seed)
        self.scouting = Scouting(self.bench, seat.seed)
        self.two_echelon = is_two_echelon(self.bench.network)
        self.record: Sketch | None = None
        self.arrivals: list[Sketch] = []  # adopted, and not yet looked at by `run`
        self._elite: Elite | None = None

    def best(self) -> Elite | None:
        if self._elite is None and self.record is not None:
            self._elite = self.bench.elite(self.record)
        return self._elite

    def adopt(self, plan: Plan) -> None:
        tours, routes = self.bench.lists_of(plan)
        sketch = self.bench.appraise(tours, routes)
        if sketch is None or (self.two_echelon and not len(tours)):
            sketch = self.bench.appraise(self.scouting.greedy_tours(), routes)
        if sketch is not None:
            self.note(sketch)
            self.arrivals.append(sketch)

    def settings_for(self, struct: type) -> dict[str, Any]:
        """The parameters that a kernel's struct has fields for."""
        given = asdict(self.parameters)
        return {name: given[name] for name in struct.__annotations__ if name in given}

    def note(self, sketch: Sketch) -> None:
        if not sketch.excess and self.beats_record(sketch.standing):
            self.record, self._elite = sketch, None

    def note_draft(self) -> None:
        if self.beats_record(self.bench.draft.best.standing):
            self.note(self.bench.sketch())

    def beats_record(self, standing: float) -> bool:
        return self.record is None or standing < self.record.standing - SLACK

    def build(self, tours: Any) -> Sketch:
        """Insert every customer under these tours, within all capacities."""
        self.bench.forbid_excess()
        self.bench.load(tours, NOTHING)
        complete(self.bench.draft)
        self.note_draft()
        return self.bench.sketch()
