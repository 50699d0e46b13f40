"""The limits on size, and what keeps the largest instances affordable."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from e2e_solve import Customer, Depot, Fleet, InputError, Instance, Plan, check, read, solve
from e2e_solve.cli import reports
from e2e_solve.solver.model import MAX_MATRIX_CUSTOMERS
from e2e_solve.solver.problem import RoutingProblem
from e2e_solve.solver.search import Team

COUNT = MAX_MATRIX_CUSTOMERS + 1


@pytest.fixture(scope="module")
def grid():
    orders = [Customer(f"C{n}", n % 100, n // 100, demand=1) for n in range(COUNT)]
    return Instance(depots=[Depot("D", 0, 0)], customers=orders, vehicles=Fleet(100))


@pytest.fixture(scope="module")
def rows(grid):
    ids = [order.id for order in grid.customers]
    return Plan("", (), tuple(("D", *ids[n : n + 100], "D") for n in range(0, COUNT, 100)))


def test_cutting_takes_room_in_proportion_to_the_orders(grid):
    division = RoutingProblem(grid).division(None, 0)
    tracemalloc.start()
    parts, _ = division.cut(0.0, Team(1, 60.0, None))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1000 * COUNT
    assert len(np.unique(np.concatenate([part.unserved for part in parts]))) == COUNT
    assert max(part.size for part in parts) <= 2000


def test_matrices_keep_their_lower_limit(grid, tmp_path):
    with pytest.raises(InputError, match="10,001 customers with matrices or roads are more"):
        replace(grid, distances=[[0]])
    keywords = f"TYPE : CVRP\nDIMENSION : {COUNT + 1}\nEDGE_WEIGHT_TYPE : CEIL_2D\nCAPACITY : 9\n"
    sections = "NODE_COORD_SECTION\n1 0 0\nDEMAND_SECTION\n1 0\nDEPOT_SECTION\n1\n-1\n"
    (tmp_path / "ceiling.vrp").write_text(keywords + sections)
    with pytest.raises(InputError, match="with matrices or roads"):
        read(tmp_path / "ceiling.vrp")


def test_a_search_that_needs_tables_of_the_whole_is_refused(grid, tmp_path):
    config = 'version = 1\nmethod = "lns"\n[parameters]\nwithout_rules = ["parts"]\n'
    (tmp_path / "whole.toml").write_text(config)
    with pytest.raises(InputError, match="not searched in parts"):
        solve(grid, workers=1, iterations=1, config=tmp_path / "whole.toml")


def test_reports_for_people_are_refused_before_the_search(grid, tmp_path, monkeypatch):
    monkeypatch.setattr(reports, "MAX_SHOWN_CUSTOMERS", COUNT - 1)
    reports.require_report_path(tmp_path / "plan.csv", grid)
    for name in "plan.html", "plan.xlsx", "drivers/":
        with pytest.raises(InputError, match=r"use \.csv"):
            reports.require_report_path(f"{tmp_path}/{name}", grid)


def test_a_remembered_check_is_never_taken_for_that_of_another_plan(grid, rows):
    report, problem = check(grid, rows), RoutingProblem(grid)
    assert report.feasible
    assert check(grid, replace(rows, cost=report.cost)) is report
    assert "states a cost of 1," in check(grid, replace(rows, cost=1)).violations[0]
    assert len(problem.to_document(rows, {})["delivery_routes"]) == 101

    shorter = replace(rows, delivery_routes=rows.delivery_routes[:-1])

    assert check(grid, shorter).violations == ("customer C10000 is not served",)
    assert len(problem.to_document(shorter, {})["delivery_routes"]) == 100
