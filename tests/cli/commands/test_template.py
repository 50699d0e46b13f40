from importlib.resources import files

import pytest

from e2e_solve.cli.main import main
from e2e_solve.solver.formats import read

EXAMPLES = files("e2e_solve.instances") / "examples"


@pytest.mark.parametrize("name", ["orders.xlsx", "orders.csv", "orders.json"])
def test_every_template_is_the_city(tmp_path, name):
    assert main(["template", str(tmp_path / name)]) == 0
    written, city = read(tmp_path / name), read(EXAMPLES / "city.json")
    assert (written.sites, written.vehicles, written.trucks) == (
        city.sites,
        city.vehicles,
        city.trucks,
    )


def test_a_filled_template_is_kept_unless_forced(tmp_path, capsys):
    fleet = tmp_path / "orders-fleet.csv"
    fleet.write_text("mine")
    assert main(["template", str(tmp_path / "orders.csv")]) == 2
    assert "--force" in capsys.readouterr().err
    assert (list(tmp_path.iterdir()), fleet.read_text()) == ([fleet], "mine")
    assert main(["template", str(tmp_path / "orders.csv"), "--force"]) == 0
    assert "van" in fleet.read_text(encoding="utf-8")
