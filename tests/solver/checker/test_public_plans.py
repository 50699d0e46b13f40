"""Plans that two other programs made for the public instances."""

import pytest

from e2e_solve.solver.checker import check
from e2e_solve.solver.formats import read
from e2e_solve.solver.formats.native.plan_file import read_plan


def checked(benchmarks, path):
    plan = read_plan(path)
    return plan, check(read(benchmarks / "2e-evrp-tw/large" / f"{path.stem}.txt"), plan)


@pytest.mark.parametrize(("folder", "count"), [("prototype", 56), ("ig-authors-program", 12)])
def test_feasible_plans_pass_at_their_stated_cost(benchmarks, folder, count):
    paths = sorted((benchmarks / "plans" / folder).glob("*.json"))
    assert len(paths) == count
    for path in paths:
        plan, report = checked(benchmarks, path)
        assert report.violations == (), path.name
        assert report.cost == pytest.approx(plan.cost, abs=0.00051)


def test_a_late_truck_makes_a_customer_late(benchmarks):
    _, report = checked(benchmarks, benchmarks / "plans/infeasible/C104_21x.json")
    assert report.trucks[0].visits[3].arrival == pytest.approx(153, abs=1)
    (violation,) = report.violations
    assert "reaches C73" in violation
