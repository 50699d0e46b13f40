import pytest

from e2e_solve.solver.exact import ExactParameters, ExactSearch
from e2e_solve.solver.search import Budget, Search


class NoHeuristic(Search):
    """Offers nothing, or one fixed elite, so that a test sees the proof alone."""

    def __init__(self, elite=None):
        super().__init__(Budget(steps=1))
        self.elite = elite

    def run(self):
        yield

    def best(self):
        return self.elite

    def adopt(self, plan):
        pass


@pytest.fixture(scope="session")
def exact_search():
    def make(instance, start=None, budget=None, **parameters):
        budget = budget or Budget()
        return ExactSearch(instance, ExactParameters(**parameters), budget, NoHeuristic(start))

    return make
