"""The exact method, started from a short LNS."""

from e2e_solve.solver.exact import ExactParameters, ExactSearch
from e2e_solve.solver.kernels.problem.arrays import ProblemArrays
from e2e_solve.solver.methods.lns import Lns
from e2e_solve.solver.methods.parameters import LnsParameters
from e2e_solve.solver.model import Instance
from e2e_solve.solver.search import Budget, WorkerIdentity


class Exact(ExactSearch):
    entries = Lns.entries

    def __init__(
        self,
        instance: Instance,
        tables: ProblemArrays,
        parameters: ExactParameters,
        identity: WorkerIdentity,
        budget: Budget,
    ) -> None:
        start = Lns(
            instance, tables, LnsParameters(), identity, Budget(steps=parameters.heuristic_steps)
        )
        super().__init__(instance, parameters, budget, start)
