import pytest
import vrplib

from e2e_solve.solver.checker import check
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats import read
from e2e_solve.solver.formats.benchmarks.sol import read_sol, write_sol
from e2e_solve.solver.model import Customer, Depot, Fleet

EXPLICIT = """\
DIMENSION: 3
CAPACITY: 10
VEHICLES: 2
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: {layout}
EDGE_WEIGHT_SECTION
{weights}
DEMAND_SECTION
1 4
2 0
3 5
DEPOT_SECTION
2
-1
"""


def test_a_length_limit_is_the_depots_closing_time(samples):
    instance = read(samples / "coordinates.vrp")
    assert instance.depots == (Depot("D0", 0, 0, due=90.5),)
    assert instance.customers[1] == Customer("C1", 12.5, -4, demand=20, service=9)
    assert (instance.name, instance.metric, instance.vehicles) == ("tiny", "round", Fleet(40))


@pytest.mark.parametrize(
    ("layout", "weights", "expected"),
    [
        ("FULL_MATRIX", "99 1 2 3\n99 4 5 6 99", [[0, 3, 4], [1, 0, 2], [6, 5, 0]]),
        ("LOWER_ROW", "1\n2 3", [[0, 1, 3], [1, 0, 2], [3, 2, 0]]),
    ],
)
def test_a_matrix_follows_its_depot_to_the_front(tmp_path, layout, weights, expected):
    (path := tmp_path / "a.vrp").write_text(EXPLICIT.format(layout=layout, weights=weights))
    instance = read(path)
    assert instance.distances.tolist() == expected
    assert [customer.demand for customer in instance.customers] == [4, 5]
    assert instance.vehicles.count == 2
    with pytest.raises(InputError, match="--rounding applies only"):
        read(path, rounding="exact")


def test_time_windows_are_read(edited):
    windows = "TIME_WINDOW_SECTION\n1 0 99\n2 5 6\n3 7 8\n4 9 10\nEOF"
    instance = read(edited("coordinates.vrp", ("DISTANCE : 90.5\n", ""), ("EOF", windows)))
    assert [(s.ready, s.due) for s in instance.sites] == [(0, 99), (5, 6), (7, 8), (9, 10)]


def test_eof_inside_a_comment_does_not_end_the_file(edited):
    assert len(read(edited("coordinates.vrp", ("three", "GEOFENCED"))).customers) == 3


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("EOF", "PRIZE_SECTION\n1 0\nEOF", "line 22: PRIZE_SECTION is not supported"),
        ("CAPACITY", "FUEL : 3\nCAPACITY", "line 6: FUEL is not supported"),
        ("EUC_2D", "GEO", "line 5: EDGE_WEIGHT_TYPE 'GEO' is not supported"),
        ("CVRP", "OVRP", "line 3: TYPE 'OVRP' is not supported"),
        ("EOF", "TIME_WINDOW_SECTION\n1 0 9\nEOF", "DISTANCE is not supported together with"),
        ("CAPACITY : 40\n", "", "CAPACITY is missing"),
        ("CAPACITY : 40", "CAPACITY : 40\nCAPACITY : 50", "line 7: CAPACITY is given twice"),
        ("2 10\n3 20", "3 20\n2 10", "line 16: expected node 2 here, not '3'"),
        ("3 20\n", "", "line 14: DEMAND_SECTION has 3 rows; DIMENSION is 4"),
        ("3 20", "3 NaN", "line 17: 'NaN' is not a number"),
        ("3 20", "3 -20", "node 3: customer 'C1': demand must be 0 or more"),
        ("\n1\n-1", "\n7\n-1", "line 20: a depot must be a node from 1 to 4"),
        ("DIMENSION : 4", "DIMENSION : 400000", "line 4: 400,000 nodes are more than the limit"),
    ],
)
def test_what_is_not_modelled_or_malformed_is_refused(edited, problems, old, new, expected):
    assert expected in problems(edited("coordinates.vrp", (old, new)))[0]


def test_a_written_solution_is_what_vrplib_reads(samples, tmp_path):
    instance = read(samples / "coordinates.vrp")
    plan = read_sol(samples / "coordinates.sol", instance)
    assert plan.delivery_routes == (("D0", "C0", "C1", "D0"), ("D0", "C2", "D0"))
    write_sol(plan, instance, tmp_path / "a.sol")
    assert vrplib.read_solution(tmp_path / "a.sol") == {"routes": [[1, 2], [3]], "cost": 36}


@pytest.mark.parametrize("customer", ["0", "4", "x"])
def test_a_solution_may_name_only_customers(samples, edited, customer):
    path = edited("coordinates.sol", ("#2: 3", f"#2: {customer}"))
    with pytest.raises(InputError, match=f"line 2: '{customer}' is not a customer from 1 to 3"):
        read_sol(path, read(samples / "coordinates.vrp"))


def test_a_solution_cannot_hold_two_echelons(samples):
    with pytest.raises(InputError, match="without satellites"):
        read_sol(samples / "coordinates.sol", read(samples / "numeric.txt"))


@pytest.mark.parametrize(
    ("name", "rounding"),
    [
        ("cvrp/x/X-n101-k25.vrp", None),
        ("cvrp/other-layouts/CMT6.vrp", "exact"),
        ("cvrp/other-layouts/E-n13-k4.vrp", None),
        ("cvrp/other-layouts/ORTEC-n242-k12.vrp", None),
        ("vrptw/C101.txt", "trunc1"),
        ("vrptw/C1_2_1.txt", "trunc1"),
    ],
)
def test_published_solutions_have_their_published_costs(benchmarks, name, rounding):
    instance = read(benchmarks / name, rounding=rounding)
    plan = read_sol((benchmarks / name).with_suffix(".sol"), instance)
    report = check(instance, plan)
    assert report.feasible
    assert report.cost == pytest.approx(plan.cost, abs=0.005)
