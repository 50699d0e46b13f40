"""Cargo bikes, streets that lead nowhere, and unusual files, through OSRM's library."""

import json
import os
import re
import subprocess
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from retyping import mapped_addresses
from tiny_map import ISLAND, SIDE, WAYS, A, B, C, D, write_day, write_map

from e2e_solve.cli.main import main
from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats import read, write_instance
from e2e_solve.solver.formats.native.plan_file import write_plan
from e2e_solve.solver.model import Customer, Depot, Fleet, Garage, Satellite
from e2e_solve.solver.model.plan import Choices, Plan
from e2e_solve.solver.roads import map_file, network
from e2e_solve.solver.roads.map_file import MapFile
from e2e_solve.solver.roads.streets import streets_within

STREET = {"highway": "residential"}
# The tags of a short cut, those of a node on it, and whether a cargo bike gets through.
SHORT_CUTS = [
    ({"highway": "cycleway"}, {}, True),
    ({"highway": "steps"}, {}, False),
    ({"highway": "steps", "bicycle": "yes", "ramp:bicycle": "yes"}, {}, False),
    ({"highway": "cycleway", "width": "0.8"}, {}, False),
    ({"highway": "cycleway", "cargo_bike": "no"}, {}, False),
    ({"highway": "cycleway"}, {"barrier": "bollard"}, True),
    ({"highway": "cycleway"}, {"barrier": "bollard", "maxwidth:physical": "70 cm"}, False),
    ({"highway": "cycleway"}, {"barrier": "cycle_barrier", "bicycle": "yes"}, False),
    ({"highway": "cycleway"}, {"barrier": "cycle_barrier", "cargo_bike": "yes"}, True),
    ({"highway": "cycleway"}, {"barrier": "kissing_gate"}, False),
    ({"highway": "cycleway"}, {"highway": "elevator"}, False),
]


def test_a_cargo_bike_goes_round_steps_and_narrow_places(tmp_path):
    ways, nodes, ends = [], {}, []
    for n, (way, node, _) in enumerate(SHORT_CUTS):
        west, lat = 10 + n / 50, 0.0
        row = [(west + step / 10_000, lat) for step in range(5)]
        detour = [row[1], (row[1][0], 0.01), (row[3][0], 0.01), row[3]]
        ways += [(row[:2], STREET), (row[1:4], way), (row[3:], STREET), (detour, STREET)]
        nodes[row[2]] = node
        ends += [row[0], row[4]]
    router = MapFile(write_map(tmp_path / "cuts.osm.pbf", ways, nodes), "bicycle")
    km = router.tables(ends)["distances"].diagonal(1)[::2]
    assert np.isfinite(km).all()
    assert (km < 0.1).tolist() == [passes for *_, passes in SHORT_CUTS]


def test_no_bike_takes_steps_in_monaco(maps):
    import osmium

    path = maps / "monaco.osm.pbf"
    flights = osmium.FileProcessor(path).with_filter(osmium.filter.TagFilter(("highway", "steps")))
    refs = [[node.ref for node in way.nodes] for way in flights if way.is_way()]
    steps = {frozenset(pair) for way in refs for pair in pairwise(way)}
    stops = [(site.x, site.y) for site in read(maps / "monaco.csv").sites]
    legs = MapFile(path, "bicycle").ask("route", stops, annotations=["nodes"])["routes"][0]["legs"]
    ridden = [list(map(int, leg["annotation"]["nodes"])) for leg in legs]
    ridden = {frozenset(pair) for leg in ridden for pair in pairwise(leg)}
    assert len(steps) > 100 < len(ridden)
    assert not steps & ridden


# A one-way street leaves the block's southern side, and ends 330 m from it.
TRAP = (10.005, -0.003)
WITH_TRAP = [
    *WAYS[1:],
    ([A, (10.005, 0.0), B], WAYS[0][1]),
    ([(10.005, 0.0), TRAP], WAYS[0][1]),
]


@pytest.fixture
def trap(tmp_path):
    return write_map(tmp_path / "trap.osm.pbf", WITH_TRAP)


def write_van_day(path, depots, customers=(C, D), **more):
    day = replace(
        read(write_day(path)),
        depots=[Depot(f"DC{n}", *place) for n, place in enumerate(depots)],
        customers=[Customer(f"K{n}", *place, demand=1) for n, place in enumerate(customers)],
        vehicles=Fleet(9, name="van"),
        **more,
    )
    write_instance(day, path)
    return path


@pytest.mark.parametrize("customers", [[C], [C, D], [C, (10.005, -0.001)]])
def test_a_depot_with_no_way_out_takes_the_nearest_street_that_connects(trap, tmp_path, customers):
    day = write_van_day(tmp_path / "day.json", [TRAP], customers)
    with pytest.warns(InputWarning, match=r"the road ends short of 'DC0' \(33\d m\)"):
        km = read(day, map=trap).distances
    assert np.isfinite(km).all()
    assert (km[0, 1], km[1, 0]) == pytest.approx((1.5 * SIDE, 2.5 * SIDE), rel=0.02)


@pytest.mark.filterwarnings("ignore:.*the road ends short")
def test_a_street_that_connects_is_searched_for_once_unless_it_is_no_use(
    trap, tmp_path, monkeypatch
):
    day = write_van_day(tmp_path / "day.json", [TRAP])
    right, kept = read(day, map=trap).distances, MapFile(trap, "car").moves_file
    for content in "[[1, 2]]", "{", json.dumps([[*TRAP, *TRAP]]):
        kept.write_text(content)
        assert np.array_equal(read(day, map=trap).distances, right)
    monkeypatch.delattr(network, "_nearest_joined")
    assert np.array_equal(read(day, map=trap).distances, right)


@pytest.mark.filterwarnings("ignore:.*the road ends short")
def test_a_moved_site_is_drawn_from_its_street_and_the_licence_is_named(trap, tmp_path):
    day, plan = write_van_day(tmp_path / "day.json", [TRAP], [C]), tmp_path / "plan.json"
    route = Plan("block", (), (("DC0", "K0", "DC0"),), delivery_choices=(Choices("van"),))
    write_plan(read(day, map=trap), route, plan)
    drawn, picture = tmp_path / "plan.geojson", tmp_path / "plan.svg"
    words = ["report", day, plan, "--map", trap, "--output", drawn, "--output", picture]
    assert main(list(map(str, words))) == 0
    collection = json.loads(drawn.read_text())
    line = list(map(tuple, collection["features"][0]["geometry"]["coordinates"]))
    assert [point for point in line if point in (TRAP, A, B, C, D)] == [TRAP, B, C, D, A, TRAP]
    for text in collection["attribution"], picture.read_text():
        assert "ODbL" in text
        assert "https://www.openstreetmap.org/copyright" in text


def test_a_site_that_no_street_connects_is_named_once(trap, tmp_path, problems):
    (problem,) = problems(write_van_day(tmp_path / "day.json", [ISLAND]), map=trap)
    assert problem.startswith("trap.osm.pbf: depot 'DC0', at latitude 0 and longitude 10.05, has")
    hubs = [Satellite("near", *B), Satellite("far", *ISLAND)]
    day = write_van_day(tmp_path / "day.json", [A], satellites=hubs, trucks=Fleet(9))
    with pytest.warns(InputWarning, match="satellite 'far'.* no street within 1 km") as warned:
        read(day, map=trap)
    assert len(warned) == 1


def test_a_garage_gets_roads_and_is_named_if_no_street_connects_it(trap, tmp_path):
    def day(place):
        path = write_van_day(tmp_path / "day.json", [A], garages=[Garage("G", *place)])
        instance = read(path)
        write_instance(replace(instance, vehicles=replace(instance.vehicles, start_at="G")), path)
        return read(path, map=trap)

    km = day(B).distances
    assert (km[0, 1], km[1, 0]) == pytest.approx((SIDE, 3 * SIDE), rel=0.02)
    with pytest.warns(InputWarning, match="garage 'G'.* no street within 1 km") as warned:
        day(ISLAND)
    assert len(warned) == 1


def test_each_bank_of_a_river_may_have_its_own_depot(tmp_path):
    bank = [(10.002, -0.004), (10.008, -0.004)]
    city = write_map(tmp_path / "river.osm.pbf", [*WAYS, (bank, STREET)])
    km = read(
        write_van_day(tmp_path / "day.json", [A, bank[0]], [C, D, bank[1]]), map=city
    ).distances
    assert km[1, 4] == pytest.approx(0.6 * SIDE, rel=0.01)
    assert km[0, 4] == np.inf


def test_every_door_of_central_helsinki_can_be_reached(maps, tmp_path):
    doors = [(door.lon, door.lat) for door in mapped_addresses(maps / "helsinki.osm.pbf")][::36]
    day = write_van_day(tmp_path / "day.json", [(24.9505, 60.1785)], doors)
    assert np.isinf(MapFile(maps / "helsinki.osm.pbf", "car").tables(doors)["distances"]).any()
    assert np.isfinite(read(day, map=maps / "helsinki.osm.pbf").distances).all()


def ways_first(text):
    nodes, ways = text.index("<node"), text.index("<way")
    return text[:nodes] + text[ways:].replace("</osm>", "") + text[nodes:ways] + "</osm>"


def negative_ids(text):
    return re.sub(r'\b(id|ref)="([24])"', r'\1="-\2"', text)


@pytest.mark.parametrize("edit", [ways_first, negative_ids])
def test_maps_from_editors_and_overpass_are_routed_and_drawn(tmp_path, edit):
    regular = write_map(tmp_path / "block.osm.pbf")
    (unusual := tmp_path / "unusual.osm").write_text(edit(regular.with_suffix("").read_text()))
    assert MapFile(unusual, "car").tables([A, D])["distances"][0, 1] == pytest.approx(
        3 * SIDE, 0.01
    )
    box = np.array([9, -1]), np.array([11, 1])
    drawn, right = (streets_within(path, *box)["street"] for path in (unusual, regular))
    assert len(right) == 5
    assert np.array_equal(drawn, right)


@pytest.mark.parametrize(("is_windows", "status"), [(True, 0xC0000017), (False, -9)])
def test_each_system_starts_osrm_its_own_way(tmp_path, monkeypatch, is_windows, status):
    """By simulation: Windows itself is untried."""
    block, started = write_map(tmp_path / "block.osm.pbf"), {}

    class OutOfMemory(subprocess.Popen):
        def __init__(self, command, *, env, **_):
            started.update(program=command[0], environment=env)
            self.returncode, self.stdin, self.stdout, self.stderr = status, None, None, None
            self._child_created = False

        def communicate(self, timeout):
            return "", None

        def kill(self):
            pass

    monkeypatch.setattr(map_file, "_IS_WINDOWS", is_windows)
    monkeypatch.setattr(subprocess, "Popen", OutOfMemory)
    monkeypatch.delattr("signal.SIGKILL")
    with pytest.raises(InputError, match="for want of memory"):
        MapFile(block, "car")
    assert started["program"].name == "osrm-extract" + ".exe" * is_windows
    if is_windows:
        libraries = started["program"].parents[2] / "osrm_bindings.libs"
        assert started["environment"]["PATH"] == f"{libraries}{os.pathsep}{os.environ['PATH']}"
    else:
        assert started["environment"] is None
