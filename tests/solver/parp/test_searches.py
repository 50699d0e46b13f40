import pickle
from dataclasses import replace

import pytest

from e2e_solve.solver import parp
from e2e_solve.solver.config import load_recipes
from e2e_solve.solver.parp import Arc, ParpInstance, ParpProblem
from e2e_solve.solver.parp.parameters import IgParameters
from e2e_solve.solver.search import Budget, Recipe, WorkerIdentity


def new_search(instance, method="ig", steps=3000, seed=0):
    problem = ParpProblem(instance)
    recipe = Recipe(method, method, problem.methods()[method]())
    return problem.search(recipe, WorkerIdentity(seed), Budget(steps=steps), problem.tables())


def checked_profit(search):
    """The plan carries the kernels' own times and profit, so the checker tests those too."""
    elite = search.best()
    verdict = ParpProblem(search.instance).verify(elite.plan)
    assert verdict.violations == ()
    assert verdict.cost == pytest.approx(elite.cost, abs=1e-9)
    return -verdict.cost


def solved(instance, *args, **kwargs):
    search = new_search(instance, *args, **kwargs)
    search.advance()
    checked_profit(search)
    return search


def small(*arcs, end=100):
    nodes = sorted({"depot"} | {node for arc in arcs for node in (arc.tail, arc.head)})
    return ParpInstance(nodes=nodes, arcs=arcs, depot="depot", start=0, end=end, cost_per_time=1)


def profit_within_100_000_steps(instance, target):
    search = new_search(instance, steps=100_000)
    while not search.finished and (search.steps < 500 or -search.best().cost < target - 1e-6):
        search.advance(until_step=search.steps + 500)
    return checked_profit(search)


def test_ig_finds_the_optimum_of_200_instances(random_instance, optimum):
    beats_greedy = 0
    for seed in range(200):
        instance = random_instance(seed)
        best, home = optimum(instance)
        beats_greedy += best > checked_profit(solved(instance, "greedy")) + 1e-6
        # With not a moment to spare, a search that trusted its estimates would miss the tour.
        tight = replace(instance, end=home) if home > instance.start else instance
        for variant in (instance, tight):
            assert profit_within_100_000_steps(variant, best) == pytest.approx(best), seed
    assert beats_greedy > 100  # the instances are not trivial


@pytest.mark.parametrize("method", ["ig", "greedy"])
@pytest.mark.parametrize(
    "arcs",
    [
        (),
        (Arc("loss", "depot", "depot", time=10, prize=9),),
        (Arc("too long", "depot", "depot", time=101, prize=500),),
        (Arc("no way back", "depot", "pit", time=1, prize=500),),
        (Arc("no way there", "island", "depot", time=1, prize=500),),
    ],
)
def test_the_vehicle_stays_home_if_nothing_pays(arcs, method):
    assert solved(small(*arcs), method).best().plan.moves == ()


def test_an_order_pays_once_when_it_is_the_road_to_others():
    instance = small(
        Arc("bridge", "depot", "port", time=5, prize=7),
        Arc("first", "port", "depot", time=5, prize=30),
        Arc("second", "port", "depot", time=5, prize=30),
    )
    search = new_search(instance, "greedy")
    search.adopt(parp.ParpPlan("", (parp.Move("first"), parp.Move("second"))))
    assert [move.arc for move in search.best().plan.moves] == [
        "bridge",
        "first",
        "bridge",
        "second",
    ]
    assert checked_profit(search) == 7 + 30 + 30 - 20


def test_far_orders_that_pay_only_together_are_found():
    roads = Arc("out", "depot", "far", time=30), Arc("back", "far", "depot", time=30)
    decoy = Arc("decoy", "depot", "depot", time=50, prize=55)
    orders = [Arc(f"O{n}", "far", "far", time=5, prize=30) for n in range(4)]
    assert checked_profit(solved(small(*roads, decoy, *orders))) == 4 * 30 - 80


def test_ig_beats_greedy_on_a_grid():
    instance = parp.generate(150, 80, seed=1)
    greedy = checked_profit(solved(instance, "greedy"))
    assert 0 < greedy < checked_profit(solved(instance, steps=500))


def test_a_run_depends_on_its_seed_and_not_on_its_slices():
    instance = parp.generate(100, 80)
    sliced = new_search(instance, steps=200)
    while not sliced.finished:
        sliced.advance(until_step=sliced.steps + 1)
        sliced.best()
    assert sliced.steps == 200
    assert sliced.best() is sliced.best()
    assert sliced.best() == solved(instance, steps=200).best()
    assert sliced.best() != solved(instance, steps=200, seed=1).best()


def test_an_adopted_plan_is_kept_or_repaired():
    instance = parp.generate(100, 60)
    elite = solved(instance, steps=500).best()
    same = new_search(instance, steps=2)
    same.adopt(elite.plan)
    same.advance()
    assert checked_profit(same) >= -elite.cost - 1e-9

    gone = elite.plan.orders(instance)[0]
    arcs = tuple(arc for arc in instance.arcs if arc != gone)
    changed = new_search(replace(instance, arcs=arcs, end=instance.end - 200))
    changed.adopt(elite.plan)
    assert 0 < checked_profit(changed) < -elite.cost


def test_plans_differ_by_their_orders(quarry):
    problem = pickle.loads(pickle.dumps(ParpProblem(quarry)))
    gravel, sand, none = (
        parp.ParpPlan("", tuple(map(parp.Move, arcs)))
        for arcs in (["out", "gravel", "home"], ["out", "sand", "home"], [])
    )
    assert problem.difference(gravel, gravel) == problem.difference(none, none) == 0
    assert problem.difference(gravel, sand) == problem.difference(gravel, none) == 1


@pytest.mark.parametrize(
    "values", [{"alpha": 0}, {"noise": 1.5}, {"force_share": float("nan")}, {"end_temperature": 0}]
)
def test_bad_parameters_are_refused(values):
    with pytest.raises(ValueError, match=next(iter(values))):
        IgParameters(**values)


def test_the_presets_hold_the_defaults(quarry):
    problem = ParpProblem(quarry)
    for method, parameters in problem.methods().items():
        (recipe,) = load_recipes(problem, method=method)
        assert (recipe.method, recipe.parameters) == (method, parameters())


def test_clocks_and_prizes_may_be_very_large():
    """Rounding grows with them, and must not make the kernels and the checker disagree."""
    grid, late = parp.generate(30, 40), 9e11
    instance = replace(
        grid,
        start=grid.start + late,
        end=grid.end + late,
        profiles={
            name: [(t + late, v) for t, v in points] for name, points in grid.profiles.items()
        },
        arcs=[replace(arc, prize=arc.prize * 1e10 / 3) for arc in grid.arcs],
    )
    assert checked_profit(solved(instance, steps=200)) > 1e12
