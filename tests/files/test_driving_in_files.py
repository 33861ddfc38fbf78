import io

import openpyxl
import pytest

from days import day, request, van
from mcv.files.bookings.columns import find_bookings, guess_reading
from mcv.files.bookings.reading import read_bookings
from mcv.files.chargers.reading import read_chargers
from mcv.files.tables.entries import Day
from mcv.files.tables.grid import read_grids
from mcv.files.workbook import instance_workbook, parse_workbook
from mcv.work.company import Company
from mcv.work.draft import Draft
from mcv.work.traffic_curve import RUSH_HOURS, with_speed

DAY = Day("latlon", True, (480, 1080))


def hilly_day():
    table = [[0, 30], [31, 0]]
    matrix = {"distance_km": table, "time_min": table, "climb_m": [[0, 1234.5], [40, 0]]}
    fleet, requests = [van(mass_kg=3500, speed_factor=0.9)], [request("C1", 30, elevation_m=1200.125)]
    return day(requests, [], fleet, {"elevation_m": -3.5}, traffic=RUSH_HOURS, matrix=matrix)


def test_they_survive_a_workbook_a_draft_and_the_next_day():
    instance = hilly_day()
    assert parse_workbook(instance_workbook(instance)) == instance
    assert Draft.of(instance).instance() == instance
    tomorrow = Company().adopting(instance).empty_day().instance()
    assert (tomorrow.traffic, tomorrow.fleet, tomorrow.depot) == (instance.traffic, instance.fleet, instance.depot)


@pytest.mark.parametrize(
    ("sheet", "title", "cell"),
    [
        ("Requests", "Elevation", 2),
        ("Requests", "Elevation (m)", "high"),
        ("Stations", "elevation (ft)", 900),
        ("Fleet", "Mass kg", "3.5 t or so"),
        ("Fleet", "Speed factor", 2),
        ("Requests", "Cargo", 2),
        ("Requests", "cargo", "dog"),
        ("Requests", "cargos", 2),
        ("Fleet", "Cargo limit", 900),
    ],
)
def test_a_workbook_with_a_users_own_column_opens_as_before(sheet, title, cell):
    book, data = openpyxl.load_workbook(io.BytesIO(instance_workbook(day()))), io.BytesIO()
    column = book[sheet].max_column + 1
    book[sheet].cell(1, column, title)
    book[sheet].cell(2, column, cell)
    book.save(data)
    assert parse_workbook(data.getvalue()) == day()


@pytest.mark.parametrize(
    ("title", "cell", "metres"),
    [
        ("Elevation", "340", 340),
        ("Meereshöhe (m)", "-2", -2),
        ("Höhe ü. NN", "340 m", 340),
        ("Elevation (ft)", "1000", 304.8),
        ("altitude_feet", "1000", 304.8),
        ("Altitude", "1000 ft", 304.8),
        ("Elevation", "front", None),
        ("Elevation", "12?", None),
        ("Height (m)", "1.9", None),
        ("Höhe", "2", None),
    ],
)
def test_a_column_is_a_height_only_if_it_says_so(title, cell, metres):
    data = f"lat,lon,kWh,{title}\n49.41,8.7,20,{cell}\n".encode()
    table = find_bookings(read_grids(data))
    bookings = read_bookings(table, guess_reading(table, "latlon"), DAY)
    for read in bookings, read_chargers(data, DAY, None, None, (), {}):
        assert not read.problems
        assert read.values[0].get("elevation_m") == pytest.approx(metres)


def test_setting_a_span_leaves_the_rest_of_the_curve():
    def curve(*pairs):
        return [{"from_min": begins, "speed_factor": factor} for begins, factor in pairs]

    assert with_speed([], 60, 120, 0.5) == curve((60, 0.5), (120, 1))
    assert with_speed(curve((60, 0.5), (120, 1)), 30, 90, 0.8) == curve((30, 0.8), (90, 0.5), (120, 1))
    assert with_speed(curve((60, 0.5), (120, 1)), 60, 120, 1) == []
