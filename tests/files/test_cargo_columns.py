import pytest

from days import day, request, van
from mcv.files.bookings.columns import find_bookings, guess_reading
from mcv.files.tables.grid import read_grids
from mcv.files.workbook import instance_workbook, parse_workbook


@pytest.mark.parametrize(
    ("title", "cell", "part"),
    [("cargo", 2, "cargo"), ("Cargo", 2, "note"), ("Cargo (kg)", 9, "note"), ("cargo", "dog", "note")],
)
def test_a_companys_own_column_stays_a_note(title, cell, part):
    table = find_bookings(read_grids(f"lat,lon,kWh,{title}\n49.41,8.7,20,{cell}\n".encode()))
    assert [name for name, columns in guess_reading(table, "latlon").used.items() if 3 in columns] == [part]


@pytest.mark.parametrize("limit", [None, 4])
def test_cargo_survives_a_workbook(limit):
    instance = day([request("C1", 30, cargo=1.5), request("C2", 20)], fleet=[van(cargo_limit=limit)])
    assert parse_workbook(instance_workbook(instance)) == instance
