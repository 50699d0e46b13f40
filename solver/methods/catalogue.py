"""The routing methods by name. A search's module, and with it Numba, loads on first use."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from e2e_solve.solver.exact import ExactParameters
from e2e_solve.solver.methods import parameters
from e2e_solve.solver.methods.papers import parameters as papers
from e2e_solve.solver.model import MAX_CUSTOMERS
from e2e_solve.solver.search import Search


@dataclass(frozen=True)
class Method:
    parameters: type
    search: str  # "module.Class", within this package
    most_customers: int = MAX_CUSTOMERS
    has_small_preset: bool = False  # its paper tunes small instances apart
    step: str | None = None  # for our own search, the step that it is given, named in the same way

    @property
    def plans_working_days(self) -> bool:
        """The other methods know only the papers' model."""
        return self.step is not None

    def entries(self) -> list[Any]:
        """The kernels that it calls."""
        return [*_load(self.search).entries, *([self.step_type().entry] if self.step else [])]

    def step_type(self) -> Any:
        return self.step and _load(self.step)

    def new_search(self, *arguments: Any) -> Search:
        """It takes the arguments of `RoutingSearch`."""
        return _load(self.search)(*arguments, *([self.step_type()] if self.step else []))


def _load(path: str) -> Any:
    module, name = path.rsplit(".", 1)
    return getattr(import_module(f"{__package__}.{module}"), name)


METHODS = {
    "lns": Method(parameters.LnsParameters, "search.AnnealingSearch", step="lns.Lns"),
    "ig": Method(parameters.IgParameters, "search.AnnealingSearch", step="ig.Ig"),
    "ig-junqueira": Method(papers.JunqueiraParameters, "papers.junqueira.JunqueiraIg", 500, True),
    "lns-breunig": Method(papers.BreunigParameters, "papers.breunig.BreunigLns", 1000),
    "savings": Method(papers.SavingsParameters, "papers.savings.Savings", 1000, True),
    "vns": Method(papers.VnsParameters, "papers.akbay.Vns", 500, True),
    "vns-reduced": Method(papers.VnsParameters, "papers.akbay.ReducedVns", 500, True),
    "ig-almutairi": Method(papers.AlmutairiParameters, "papers.almutairi.AlmutairiIg", 1000),
    "exact": Method(ExactParameters, "exact.Exact"),
}
