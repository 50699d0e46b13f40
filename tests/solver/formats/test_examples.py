from dataclasses import replace
from importlib.resources import files

from e2e_solve.solver.checker import check
from e2e_solve.solver.formats import read
from e2e_solve.solver.formats.native.plan_file import read_plan
from e2e_solve.solver.generator.scattered import generate

EXAMPLES = files("e2e_solve.instances") / "examples"


def test_the_generator_makes_the_bundled_example(contents):
    assert contents(read(EXAMPLES / "example-100.json")) == contents(generate(100))


def test_the_citys_tables_and_native_file_agree(contents):
    assert contents(read(EXAMPLES / "city.csv")) == contents(read(EXAMPLES / "city.json"))


def test_the_city_has_a_plan_that_needs_its_charges(samples):
    city, plan = read(EXAMPLES / "city.json"), read_plan(samples / "city-plan.json")
    assert check(city, plan).feasible
    stations = {station.id for station in city.stations}
    uncharged = [tuple(id for id in route if id not in stations) for route in plan.delivery_routes]
    assert not check(city, replace(plan, delivery_routes=uncharged)).feasible
