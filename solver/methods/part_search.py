"""The search of one part of a large plan. It runs those phases that the whole plan has come to."""

from collections.abc import Iterator

from e2e_solve.solver.kernels.handle import CompactSolution
from e2e_solve.solver.kernels.problem.arrays import ProblemArrays
from e2e_solve.solver.methods.incumbent import final_elite
from e2e_solve.solver.methods.parameters import SearchParameters
from e2e_solve.solver.methods.phases.construct import WAVE_ROUNDS, construct
from e2e_solve.solver.methods.phases.fleet import reduce_fleet
from e2e_solve.solver.methods.phases.intensify import RESUPPLY_PROGRESS
from e2e_solve.solver.methods.phases.resume import resume
from e2e_solve.solver.methods.phases.trials import SkeletonTrials
from e2e_solve.solver.methods.schedule import WARM
from e2e_solve.solver.methods.search import AnnealingSearch
from e2e_solve.solver.methods.step import Step
from e2e_solve.solver.methods.task import Adapted, Task
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.search import Budget, WorkerIdentity

# From this share of its budget on, a cooling notes each solution that it could hand in.
CLOSING_SHARE = 0.85
# A part has little time for its first plan, so its first skeleton may take this share of that.
WALKS_SHARE = 0.4
# A part that lacks more than this share of its orders is also built anew.
REBUILT_FROM_MISSING_SHARE = 0.02


class TaskSearch(AnnealingSearch):
    def __init__(
        self,
        instance: Instance,
        tables: ProblemArrays,
        parameters: SearchParameters,
        identity: WorkerIdentity,
        budget: Budget,
        step_type: type[Step],
        task: Task,
    ) -> None:
        super().__init__(instance, tables, parameters, identity, budget, step_type)
        self._task, self._annealer.is_part = task, True
        self._latest: CompactSolution | None = None

    @property
    def adapted(self) -> Adapted | None:
        return self._annealer.adapted if self._annealer.is_calibrated else None

    @property
    def progress(self) -> float:
        """However late it is, each order is tried once. Otherwise the round would bring no plan."""
        return super().progress if self._annealer.is_calibrated else 0.0

    def run(self) -> Iterator[None]:
        annealer, contenders, cooling = self._annealer, self._contenders, self._task.cooling
        yield from self._begin()
        annealer.adapted = self._task.adapted or annealer.adapted
        if cooling is not None:
            yield from self._cool(*cooling)
        if not self._task.keeps_trucks:
            yield from self._repair()
        yield from reduce_fleet(annealer, contenders)
        if self._owns_trucks:
            yield from SkeletonTrials(annealer, contenders, self.identity.seed).run_until(1.0)
        else:
            yield from self._cool(WARM, 1.0)

    def last_plan(self) -> Plan | None:
        """The best, unless a cooling is to go on from where this search has brought it."""
        annealer, latest = self._annealer, self._latest
        progress = self._task.cooling[1] if self._task.cooling else 1.0
        if self._owns_trucks and annealer.is_calibrated and progress >= RESUPPLY_PROGRESS[0]:
            annealer.result()  # it offers the incumbent the cheapest trucks for its routes
        # Left open, the work would keep the part's tables alive. Closed any sooner, it would end a
        # phase that ignores storage, and the incumbent would then take that phase's solution.
        self._work.close()
        if (best := self.incumbent.solution) is None:
            return None
        is_warm = progress < RESUPPLY_PROGRESS[0]
        if is_warm and latest is not None and latest.missing <= best.missing:
            best = latest
        return final_elite(self.handle, best).plan

    @property
    def _owns_trucks(self) -> bool:
        return self.two_echelon and not self._task.keeps_trucks

    def _begin(self) -> Iterator[None]:
        """Go on from the part's routes, with whatever orders they can take, or build some."""
        annealer, contenders = self._annealer, self._contenders
        start = contenders.leader() if self.arrivals else None
        if start is None or self._is_worth_rebuilding(start):
            # Under supply by trip, the skeleton is annealed several times.
            share = WALKS_SHARE / (1 + WAVE_ROUNDS * self.handle.data.by_trip)
            yield from resume(annealer, contenders)
            yield from construct(annealer, contenders, share)
            return
        if self._task.cooling is None and not self._task.keeps_trucks:
            yield from resume(annealer, contenders)
            start = contenders.leader()
        if start.missing:
            contenders.enter((yield from annealer.build(start.tours, start.routes)))
        else:
            self.handle.load(start.tours, start.routes)
        annealer.calibrate()
        self.clock.note_first_step()

    def _is_worth_rebuilding(self, start: CompactSolution) -> bool:
        is_poor = start.missing > REBUILT_FROM_MISSING_SHARE * len(self.handle.instance.customers)
        return is_poor and self._task.cooling is None and not self._task.keeps_trucks

    def _cool(self, first: float, last: float) -> Iterator[None]:
        """From one progress to another, over the whole budget. It never ends."""
        annealer, clock = self._annealer, self.clock
        annealer.start(self._contenders.leader())
        while True:
            for _ in annealer.run_chunk(first + (last - first) * clock.now):
                if clock.now >= CLOSING_SHARE and self._task.cooling is not None:
                    self._note_latest()
                yield

    def _note_latest(self) -> None:
        current, best = self.handle.current(), self.incumbent.solution
        if not current.excess and (best is None or current.missing <= best.missing):
            self._latest = current
        elif self._latest is None:
            self._annealer.urge()
