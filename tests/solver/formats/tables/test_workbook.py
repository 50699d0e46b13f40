import datetime as dt
import zipfile

import pytest
from openpyxl import load_workbook

from e2e_solve.solver.errors import InputWarning
from e2e_solve.solver.formats import read, write_instance
from e2e_solve.solver.formats.tables.workbook import MAX_UNPACKED_BYTES

SITES = "xl/worksheets/sheet1.xml"
# The customers K1 and 102 are in rows 5 and 6; demand is column F, ready G, due H, service I.


@pytest.fixture
def workbook(samples, tmp_path):
    """The town's workbook, with some cells of its sites changed."""

    def make(change=lambda book: None, **cells):
        write_instance(read(samples / "town.csv"), path := tmp_path / "town.xlsx")
        book = load_workbook(path)
        for address, value in cells.items():
            book["sites"][address].number_format = "General"
            book["sites"][address] = value
        change(book)
        book.save(path)
        return path

    return make


def _patch(path, member, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[member]
    members[member] = members[member].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        (dt.time(14, 15), 855),
        (dt.timedelta(hours=25), 1500),
        (dt.datetime(1900, 1, 1, 1, 0), 1500),
        (855 / 1440, 855),
        (dt.datetime(2026, 12, 21, 14, 15), 855),
        ("14:15", 855),
    ],
)
def test_time_cells(workbook, cell, minutes):
    assert read(workbook(H5=cell)).customers[0].due == minutes


def test_numbers_as_ids_and_times_as_durations(workbook):
    customer = read(workbook(A6=102.0, I6=dt.time(0, 12))).customers[1]
    assert (customer.id, customer.service) == ("102", 12)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("=2*3", "this formula has no stored result"),
        ("#N/A", "the cell holds the error '#N/A'"),
        (dt.date(2025, 5, 12), "the cell holds the date 2025-05-12"),
        (True, "'True' is not a number"),
    ],
)
def test_unusable_cells_are_named(workbook, problems, cell, expected):
    [problem] = problems(workbook(F5=cell))
    assert problem.startswith(f"town.xlsx, sheet 'sites': row 5, column F (demand): {expected}")


def test_a_formula_counts_by_its_stored_result(workbook, problems):
    def stored(result):
        return _patch(workbook(F5="=2*3"), SITES, b"</f>", b"</f><v>%d</v>" % result)

    assert read(stored(6)).customers[0].demand == 6
    assert "no stored result" in problems(stored(0))[0]  # a library's stand-in


def test_a_percentage_is_not_taken_for_kilowatt_hours(workbook, problems):
    def percent(book):
        book["fleet"]["I3"] = 0.1
        book["fleet"]["I3"].number_format = "0%"

    assert "(reserve_kwh): '10%' is not a number" in problems(workbook(percent))[0]


def test_a_merged_cell_belongs_to_all_its_rows(workbook):
    town = read(workbook(lambda book: book["sites"].merge_cells("H5:H6")))
    assert [customer.due for customer in town.customers] == [855, 855]


def test_a_wrong_declared_size_drops_no_rows(workbook):
    assert len(read(_patch(workbook(), SITES, b'ref="A1:N6"', b'ref="A1:N5"')).customers) == 2


def test_sheets_are_found_and_strays_are_pointed_out(workbook):
    assert read(workbook(lambda book: setattr(book["sites"], "title", "Monday"))).customers
    with pytest.warns(InputWarning, match="sheet 'distance' is not read"):
        read(workbook(lambda book: book.create_sheet("distance")))


def test_matrices_travel_in_the_workbook(samples, tmp_path, contents):
    write_instance(town := read(samples / "town-v1.json"), tmp_path / "a.xlsx")
    assert contents(read(tmp_path / "a.xlsx")) == contents(town)


def test_bombs_and_damage_are_refused(workbook, problems):
    padded = _patch(workbook(), SITES, b"<sheetData>", b" " * MAX_UNPACKED_BYTES + b"<sheetData>")
    assert problems(padded) == ["town.xlsx: unpacks to more than the limit of 64 MB"]
    entity = b'<!DOCTYPE worksheet [<!ENTITY a "aaaa">]><worksheet'
    assert "damaged" in problems(_patch(workbook(), SITES, b"<worksheet", entity))[0]
    path = workbook()
    path.write_bytes(path.read_bytes()[:-200])
    assert "damaged" in problems(path)[0]


def test_an_id_keeps_the_zeros_that_it_shows(workbook):
    def pad(book):
        book["sites"]["A6"].number_format = "00000"

    assert read(workbook(pad, A6=102)).customers[1].id == "00102"


@pytest.mark.parametrize("titles", [("Orders", "Vehicles"), ("Tabelle1", "Tabelle2")])
def test_sheets_are_known_by_other_names_or_by_their_headings(workbook, titles):
    def rename(book):
        book["sites"].title, book["fleet"].title = titles

    assert read(workbook(rename)).trucks.capacity == 5000
