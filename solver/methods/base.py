"""What all routing searches do alike: keep their best solution and turn it into a plan."""

from dataclasses import asdict
from typing import Any, ClassVar

from e2e_solve.solver.compiled import Entry
from e2e_solve.solver.kernels.handle import NOTHING, CompactSolution, SolutionHandle
from e2e_solve.solver.kernels.operators.annealing import complete
from e2e_solve.solver.kernels.operators.loading import load
from e2e_solve.solver.kernels.operators.route_pool import cost_routes, site_key
from e2e_solve.solver.kernels.problem.arrays import ProblemArrays
from e2e_solve.solver.kernels.problem.data import SLACK, is_two_echelon, shorten_through
from e2e_solve.solver.kernels.solution.compact import save, spell_out
from e2e_solve.solver.kernels.trucks.skeleton_search import family_of, greedy_skeleton
from e2e_solve.solver.methods.final_cost import with_final_cost
from e2e_solve.solver.methods.proposer import SkeletonProposer
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.search import Budget, Elite, Search, WorkerIdentity


class RoutingSearch(Search):
    entries: ClassVar[tuple[Entry[..., Any], ...]] = (
        shorten_through,
        load,
        complete,
        save,
        spell_out,
        greedy_skeleton,
        family_of,
        # The recombiner's, which runs beside every method.
        cost_routes,
        site_key,
    )

    def __init__(
        self,
        instance: Instance,
        tables: ProblemArrays,
        parameters: Any,
        identity: WorkerIdentity,
        budget: Budget,
    ) -> None:
        super().__init__(budget)
        self.tables = tables
        self.parameters = parameters
        self.identity = identity
        self.handle = SolutionHandle(instance, tables, identity.seed)
        self.proposer = SkeletonProposer(self.handle, identity.seed)
        self.two_echelon = is_two_echelon(self.handle.data)
        self.record: CompactSolution | None = None
        self.arrivals: list[CompactSolution] = []  # adopted, and not yet looked at by `run`
        self._elite: Elite | None = None

    def best(self) -> Elite | None:
        if self._elite is None and self.record is not None:
            self._elite = with_final_cost(self.handle.instance, self.handle.elite(self.record))
        return self._elite

    def adopt(self, plan: Plan) -> None:
        tours, routes = self.handle.lists_of(plan)
        compact = self.handle.appraise(tours, routes)
        if compact is None or (self.two_echelon and not len(tours)):
            compact = self.handle.appraise(self.proposer.greedy_tours(), routes)
        self.welcome(compact)

    def welcome(self, compact: CompactSolution | None) -> None:
        if compact is not None:
            self.note(compact)
            self.arrivals.append(compact)

    def settings_for(self, struct: type) -> dict[str, Any]:
        """The parameters that a kernel's struct has fields for."""
        given = asdict(self.parameters)
        return {name: given[name] for name in struct.__annotations__ if name in given}

    def note(self, compact: CompactSolution) -> None:
        if not compact.excess and self.beats_record(compact.score):
            self.record, self._elite = compact, None

    def note_solution(self) -> None:
        if self.beats_record(self.handle.solution.best.score):
            self.note(self.handle.best())

    def has_complete_plan(self) -> bool:
        return self.record is not None and self.record.feasible

    def beats_record(self, score: float) -> bool:
        return self.record is None or score < self.record.score - SLACK

    def build(self, tours: Any) -> CompactSolution:
        """Insert every customer under these tours, within all capacities."""
        self.handle.forbid_excess()
        self.handle.load(tours, NOTHING)
        complete(self.handle.solution)
        self.note_solution()
        return self.handle.best()
