import pytest

from e2e_solve.solver.formats import read

COMPANY = {
    "": "id,type,lat,lon\nDC,depot,52.4661,13.3012\n",
    "fleet": "type,capacity,speed_kmh\nvan,350,18\n",
}


@pytest.fixture
def export(tmp_path):
    """Read a day's orders with a standing file, whose tables may be given too."""

    def read_export(orders, company=COMPANY[""], **tables):
        (tmp_path / "orders.csv").write_text(orders, encoding="utf-8")
        for name, text in (COMPANY | {"": company} | tables).items():
            (tmp_path / f"company{name and '-'}{name}.csv").write_text(text, encoding="utf-8")
        return read(tmp_path / "orders.csv", sites=tmp_path / "company.csv")

    return read_export


@pytest.fixture
def order(export):
    """The one order of an export with these further columns, parted by semicolons."""

    def read_order(headings, cells, **tables):
        orders = f"id;lat;lon;{headings}\nK1;52,5312;13,3847;{cells}\n"
        return export(orders, **tables).customers[0]

    return read_order
