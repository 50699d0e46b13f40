"""The routing methods by name. A search's module, and with it Numba, loads on first use."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from e2e_solve.solver.exact import ExactParameters
from e2e_solve.solver.methods import parameters
from e2e_solve.solver.methods.papers import parameters as papers
from e2e_solve.solver.model import MAX_CUSTOMERS


@dataclass(frozen=True)
class Method:
    parameters: type
    search: str  # "module.Class", within this package
    most_customers: int = MAX_CUSTOMERS
    has_small_preset: bool = False  # its paper tunes small instances apart
    plans_working_days: bool = False  # or else only the papers' model

    def search_class(self) -> Any:
        module, name = self.search.rsplit(".", 1)
        return getattr(import_module(f"{__package__}.{module}"), name)


METHODS = {
    "lns": Method(parameters.LnsParameters, "lns.Lns", plans_working_days=True),
    "ig": Method(parameters.IgParameters, "ig.Ig", plans_working_days=True),
    "ig-junqueira": Method(papers.JunqueiraParameters, "papers.junqueira.JunqueiraIg", 500, True),
    "lns-breunig": Method(papers.BreunigParameters, "papers.breunig.BreunigLns", 1000),
    "savings": Method(papers.SavingsParameters, "papers.savings.Savings", 1000, True),
    "vns": Method(papers.VnsParameters, "papers.akbay.Vns", 500, True),
    "vns-reduced": Method(papers.VnsParameters, "papers.akbay.ReducedVns", 500, True),
    "ig-almutairi": Method(papers.AlmutairiParameters, "papers.almutairi.AlmutairiIg", 1000),
    "exact": Method(ExactParameters, "exact.Exact"),
}
