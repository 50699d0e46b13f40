"""Workers that cool one plan together, driven by hand through the coordinator's part."""

import pickle
from dataclasses import replace
from statistics import mean

import pytest
from searching import assert_checked

from e2e_solve import generate
from e2e_solve.solver.config import load_recipes
from e2e_solve.solver.problem import RoutingProblem
from e2e_solve.solver.search import Budget, WorkerIdentity

EXCHANGES = 50
TOWN = generate(600, satellites=0, stations=0, windows=False)


class Team:
    def __init__(self, instance, size, steps=30_000):
        self.steps = steps
        problem = RoutingProblem(instance)
        (recipe,), tables = load_recipes(problem, method="lns"), problem.tables()
        self.searches = [
            problem.search(recipe, WorkerIdentity(index, index, size), Budget(steps=steps), tables)
            for index in range(size)
        ]
        self.customers = range(len(instance.sites) - len(instance.customers), len(instance.sites))
        self.whole = None
        self.evenly_shared = 0  # exchanges after which everyone had a tenth or more

    def run(self, fate=lambda turn, index: "answered"):
        for turn in range(1, EXCHANGES + 1):
            for index, search in enumerate(self.searches):
                if fate(turn, index) != "silent":
                    search.advance(until_step=self.steps * turn / EXCHANGES)
                    self.exchange(index, search, fate(turn, index))
        return self.searches[0].best()

    def exchange(self, index, search, fate):
        if (region := search.take_region()) is None:
            return
        self.whole = region.joined(None if fate == "forgotten" else self.whole, index)
        assert sorted(self.whole.routes[self.whole.are_orders()]) == list(self.customers)
        self.evenly_shared += min(self.shares()) > 0.1
        if fate != "lost":
            answer = pickle.loads(pickle.dumps(self.whole))
            for array in answer.tours, answer.routes, answer.owners:
                array.flags.writeable = False  # as Ray delivers them
            search.rejoin(answer)

    def shares(self):
        owners = self.whole.owners[self.customers]
        return [(owners == index).mean() for index in range(len(self.searches))]


def test_three_workers_together_beat_what_they_reach_alone_on_average():
    together, alone = [], []
    for seed in range(3):  # single runs differ by more than the gain
        town = generate(600, satellites=0, stations=0, windows=False, seed=seed)
        team, apart = Team(town, 3, 150_000), Team(town, 3, 150_000)
        joint = team.run()
        assert_checked(town, joint)
        assert team.shares() == pytest.approx([1 / 3] * 3, abs=0.15)
        together.append(joint.cost)
        for search in apart.searches:
            search.advance()
            alone.append(search.best().cost)
    assert mean(together) < mean(alone)


@pytest.mark.parametrize("working_day", [False, True])
def test_regions_share_trucks_and_vehicles(working_day):
    instance = generate(600, stations=0, working_day=working_day)
    if working_day:  # it is divided only with no optional orders, and with many routes
        orders = tuple(replace(order, penalty=None) for order in instance.customers)
        kinds = tuple(replace(kind, count=None, max_trips=1) for kind in instance.vehicle_kinds)
        instance = replace(instance, customers=orders, vehicles=kinds)
    team = Team(instance, 2)
    team.run()
    assert team.evenly_shared > 10
    for search in team.searches:
        assert_checked(instance, search.best())
        assert not search.best().missing


def test_the_routes_of_a_silent_worker_go_to_the_others():
    team = Team(TOWN, 3)
    assert_checked(TOWN, team.run(lambda turn, index: "silent" if index == 2 and turn > 25 else ""))
    assert team.shares() == pytest.approx([0.5, 0.5, 0], abs=0.15)


@pytest.mark.parametrize("mishap", ["lost", "forgotten"])
def test_lost_answers_and_a_new_coordinator_lose_no_customer(mishap):
    team = Team(TOWN, 2)
    assert_checked(TOWN, team.run(lambda turn, index: mishap if (turn + index) % 7 == 0 else ""))
    assert min(team.shares()) > 0.1


def test_a_small_plan_is_not_divided():
    team = Team(generate(200, satellites=0, stations=0), 2)
    team.run()
    assert team.whole is None
