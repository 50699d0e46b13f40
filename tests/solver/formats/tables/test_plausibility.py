import pytest

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats import read, write_instance

ORDERS = "id,lat,lon,demand\nA,52.53,13.38,1\nB,52.51,13.41,1\nC,{},1\n"
PLANAR = "id,type,{},demand\nD,depot,13.3012,52.4661,\nA,customer,13.3847,52.5312,1\n"


@pytest.mark.parametrize(
    ("position", "expected"),
    [("0,0", "is at 0, 0"), ("13.4,52.5", "seem to be swapped"), ("44.47,-71.18", "km from the")],
)
def test_a_misplaced_row_is_named(export, position, expected):
    with pytest.raises(
        InputError, match=rf"^\S*: row 4, column B \(lat\): customer 'C' .*{expected}"
    ):
        export(ORDERS.format(position))


def test_a_far_order_is_planned_with_a_warning(export):
    with pytest.warns(InputWarning, match="'C' is 25. km from the others"):
        assert len(export(ORDERS.format("53.55,9.99")).customers) == 3


def test_a_whole_export_the_wrong_way_round_is_blamed(export):
    with pytest.raises(InputError, match=r"orders.csv: row 2.*swapped"):
        export("id,lat,lon,demand\nA,13.38,52.53,1\nB,13.41,52.51,1\n")


def test_degrees_under_x_and_y(tmp_path, problems):
    (tmp_path / "fleet.csv").write_text("type,capacity,speed_kmh\nvan,10,30\n")
    (path := tmp_path / "a.csv").write_text(PLANAR.format("X,Y"))
    assert "look like degrees, not kilometres; head the columns lon and lat" in problems(path)[0]
    path.write_text(PLANAR.format("x_km,y_km"))
    write_instance(read(path), tmp_path / "b.csv")
    assert read(tmp_path / "b.csv").customers[0].x == 13.3847
