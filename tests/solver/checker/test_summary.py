from e2e_solve.solver.checker.summary import MAX_ROUTES, summary
from e2e_solve.solver.model import Customer, Depot, Fleet, Instance, Satellite
from e2e_solve.solver.model.plan import Plan, TruckStop


def test_both_echelons_and_the_cost_in_real_units():
    instance = Instance(
        depots=(Depot("D0", 0, 0, ready=480),),
        satellites=(Satellite("S0", 10, 0),),
        customers=(Customer("C0", 12.5, 0, demand=4),),
        trucks=Fleet(10, fixed_cost=100),
        vehicles=Fleet(10),
        real_units=True,
    )
    tour = (TruckStop("D0"), TruckStop("S0", 4), TruckStop("D0"))
    trucks, vehicles, costs = summary(instance, Plan("", (tour,), (("S0", "C0", "S0"),)))
    assert trucks.rows == (("1", "D0 > S0 (4) > D0", "4", "20.00 km", "08:00", "08:20"),)
    assert vehicles.rows == (("1", "S0", "1", "0", "4", "5.00 km", "08:10", "08:15"),)
    assert costs.rows[-1] == ("Total", "125.00")


def test_a_long_list_of_routes_says_how_many_it_leaves_out():
    customers = tuple(Customer(f"C{n}", n, 0) for n in range(MAX_ROUTES + 5))
    instance = Instance(depots=(Depot("D0", 0, 0),), customers=customers, vehicles=Fleet(1))
    vehicles, _ = summary(instance, Plan("", (), tuple(("D0", c.id, "D0") for c in customers)))
    assert vehicles.rows[-1][0] == "5 more"
    assert {len(row) for row in vehicles.rows} == {len(vehicles.header)}
