import warnings

import pytest

from e2e_solve import solve
from e2e_solve.solver.errors import InputWarning
from e2e_solve.solver.formats import read
from e2e_solve.solver.model import Customer, Depot, Fleet, Satellite

HEAD = """\
NAME : two
COMMENT : (invented)
TYPE : 2ECVRP
DIMENSION : 4
SATELLITES : 1
CUSTOMERS : 2
EDGE_WEIGHT_TYPE : EUC_2D
FLEET_SECTION
L1CAPACITY : 30
L2CAPACITY : 10
L1FLEET: 1
L2FLEET: 2
"""
DEPOT = "DEPOT_SECTION\n0\n-1\nEOF"
MATRIX = f"""{HEAD}EDGE_WEIGHT_SECTION
9999 1 2 3
4 9999 5 6
7 8 9999 9
10 11 12 9999
DEMAND_SECTION
0 0
1 0
2 6
3 7
{DEPOT}"""
POINTS = HEAD + (
    "NODE_COORD_SECTION\n{0} 0 1\n{1} 4 5\n{2} 6 7.5\nSATELLITE_SECTION\n1 2 3\n"
    "DEMAND_SECTION\n{0} 0\n{1} 6\n{2} 7\n" + DEPOT
)
LIST = f"""{HEAD}NODE_WEIGHT_DEMAND_SECTION:
c 1 4 5 6 -1
c 2 6 7.5 7 -1
s 1 2 3 2 -1
d 0 0 1 1000 -1
-1
EOF"""


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "a.dat").write_text(text)
        return tmp_path / "a.dat"

    return save


def test_a_matrix_has_the_depot_the_satellites_and_the_customers(saved):
    instance = read(saved(MATRIX))
    assert [site.id for site in instance.sites] == ["D0", "S0", "C0", "C1"]
    assert [customer.demand for customer in instance.customers] == [6, 7]
    assert instance.distances[:2].tolist() == [[0, 1, 2, 3], [4, 0, 5, 6]]
    assert (instance.name, instance.trucks, instance.vehicles) == (
        "two",
        Fleet(30, 1),
        Fleet(10, 2),
    )


@pytest.mark.parametrize(
    ("text", "most"), [(POINTS.format(0, 1, 2), None), (POINTS.format(1, 2, 3), None), (LIST, 2)]
)
def test_coordinates_give_exact_distances(saved, text, most):
    instance = read(saved(text))
    assert instance.metric == "exact"
    assert instance.sites == (
        Depot("D0", 0, 1),
        Satellite("S0", 2, 3, max_vehicles=most),
        Customer("C0", 4, 5, demand=6),
        Customer("C1", 6, 7.5, demand=7),
    )


def test_a_clipped_heading_is_read_aloud(saved, contents):
    with pytest.warns(InputWarning, match="line 18: MAND_SECTION was read as DEMAND_SECTION"):
        clipped = read(saved(MATRIX.replace("DEMAND", "MAND")))
    assert contents(clipped) == contents(read(saved(MATRIX)))


@pytest.mark.parametrize(
    ("text", "old", "new", "expected"),
    [
        (MATRIX, "DIMENSION : 4", "DIMENSION : 5", "line 4: DIMENSION is 5, but the depot"),
        (MATRIX, "SATELLITES : 1", "SATELLITES : 0.5", "line 5: SATELLITES cannot be 0.5"),
        (MATRIX, "CUSTOMERS : 2", "CUSTOMERS : 90000000", "more than the limit of 100,000"),
        (MATRIX, "L2FLEET: 2\n", "", "L2FLEET is missing"),
        (MATRIX, "L2FLEET: 2", "L2FLEET: 0", "line 12: count must be a whole number"),
        (MATRIX, " 12 9999", " 12", "has 16 weights, not 15"),
        (MATRIX, "\n1 0\n", "\n1 5\n", "line 20: a satellite cannot have demand 5"),
        (MATRIX, "SECTION\n0\n", "SECTION\n1\n", "the first node must be the only depot"),
        (MATRIX, "EOF", "SATELLITE_SECTION", "SATELLITE_SECTION is not supported together with"),
        (POINTS.format(0, 1, 2), "1 2 3\n", "", "SATELLITE_SECTION has 0 rows; SATELLITES is 1"),
        (POINTS.format(0, 2, 1), "", "", "expected node 1 here, not '2'"),
        (LIST, "c 2 6", "s 2 6", "it lists 2 satellites, not 1"),
        (LIST, "c 2 6", "x 2 6", "line 15: expected d, s or c"),
        (LIST, "1000", "12", "line 17: the depot's 12 is less than the customers' demand"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_is_named(saved, problems, text, old, new, expected):
    assert expected in problems(saved(text.replace(old, new)))[0]


@pytest.mark.parametrize(("name", "optimum"), [("E-n13-k4-3", 284), ("E-n13-k4-31", 246)])
def test_published_files_have_their_published_optima(benchmarks, name, optimum):
    path = benchmarks.parent / "more-benchmarks" / "other-layouts" / f"{name}.dat"
    if not path.exists():
        pytest.skip("Perboli's files are not in ../shared/more-benchmarks")
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        instance = read(path)
    assert solve(instance, workers=1, iterations=4000).cost == optimum
