"""The column goods_at, in a table of sites and in an export of orders."""

from dataclasses import replace

import pytest

from e2e_solve import InputError, read, write_instance
from e2e_solve.solver.errors import InputWarning
from e2e_solve.solver.formats.native.instance_writer import instance_document

pytestmark = pytest.mark.filterwarnings("error::e2e_solve.solver.errors.InputWarning")

COMPANY = "id,type,name,lat,lon\nDC,depot,,52.46,13.30\nHUB,hub,Mitte,52.51,13.38\n"
FLEET = (
    "name,type,count,capacity,speed_kmh\nlorry,truck,1,900,30\nAino,bike,1,99,15\n,van,2,99,15\n"
)


@pytest.fixture
def day(export):
    def read_day(*cells, heading="Goods at", company=COMPANY, fleet=FLEET, **tables):
        rows = "".join(f"K{n},52.53,13.3{n},5,{cell}\n" for n, cell in enumerate(cells, 1))
        return export(f"id,lat,lon,demand,{heading}\n{rows}", company, fleet=fleet, **tables)

    return read_day


@pytest.mark.parametrize("cells", [("HUB", "Aino", "lorry", "", "-"), ("DC", "")])
def test_it_is_read_and_survives_every_format(day, cells, tmp_path):
    instance = day(*cells)
    assert [order.goods_at for order in instance.customers] == [cell.strip("-") for cell in cells]
    assert instance_document(instance)["version"] == 3
    for name in "copy.json", "copy.csv", "copy.xlsx":
        write_instance(instance, tmp_path / name)
        assert read(tmp_path / name).customers == instance.customers


def test_a_mapping_names_it_or_keeps_it_as_text(day):
    mapped = day("HUB", heading="Lies in", columns="heading,column\nLies in,goods_at\n")
    assert mapped.customers[0].goods_at == "HUB"
    kept = day("HUB", columns="heading,column\nGoods at,carry\n")
    assert kept.customers[0].details == (("Goods at", "HUB"),)


def test_it_stays_text_where_it_cannot_be_ours(day, tmp_path):
    instance = day("back room")
    assert instance.customers[0].details == (("Goods at", "back room"),)
    assert instance_document(instance)["version"] == 2
    first = replace(instance.customers[0], details=[("Goods at", "HUB")])
    write_instance(replace(instance, customers=[first]), tmp_path / "copy.csv")
    assert read(tmp_path / "copy.csv").customers == (first,)


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("HUBB", {}),
        ("Mitte", {}),
        ("back room", {"heading": "goods_at"}),
        ("HUB", {"heading": "good_at"}),
        ("DC", {"company": COMPANY + "DC2,depot,,52.47,13.31\n"}),
    ],
)
def test_text_that_looks_meant_for_us_is_pointed_out(day, cell, options):
    with pytest.warns(InputWarning, match=f"row 3, column E: '{cell}' under .* as text"):
        assert not day("", cell, **options).customers[1].goods_at


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("hub", "those are DC, HUB, lorry, Aino"),
        ("back room", "neither"),
        ("van", "count is not 1"),
    ],
)
def test_a_fault_names_its_row_and_column(day, cell, cause):
    with pytest.raises(InputError, match=rf"row 3, column E \(goods_at\): .*{cause}") as error:
        day("HUB", cell)
    assert len(error.value.problems) == 1


def test_a_faulty_fleet_is_not_blamed_on_the_orders(day):
    with pytest.raises(InputError, match="'many' is not a number") as error:
        day("Aino", fleet=FLEET.replace("900", "many"))
    assert len(error.value.problems) == 1


def test_supply_all_does_not_go_with_it(day):
    with pytest.raises(InputError, match=r"row 2, .*all does not go with goods that have left"):
        day("HUB", settings="setting,value\nsupply,all\n")
