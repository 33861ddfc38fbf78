"""A synthetic map: Aburg has a boundary and tagged houses, and Bedorf has only a place node."""

import json

import pytest

from mcv.cli import main
from mcv.model.addresses import AddressNotFoundError, OtherTownError
from mcv.model.errors import InputError
from mcv.travel.addresses import AddressBook, Locator, write_addresses


def town_xml():
    nodes, ways = [], []

    def tagged(tags):
        return "".join(f'<tag k="{key.replace("__", ":")}" v="{value}"/>' for key, value in tags.items())

    def node(lat, lon, **tags):
        nodes.append(f'<node id="{len(nodes) + 1}" version="1" lat="{lat}" lon="{lon}">{tagged(tags)}</node>')
        return len(nodes)

    def way(refs, **tags):
        members = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        ways.append(f'<way id="{len(ways) + 1}" version="1">{members}{tagged(tags)}</way>')
        return len(ways)

    def ring(south, west, north, east):
        corners = [node(south, west), node(south, east), node(north, east), node(north, west)]
        return [*corners, corners[0]]

    names = "Hauptstraße", "Jülicher Straße", "Boulevard Saint-Michel", "Mill Road", "Kalevankatu", "Neumarkt"
    starts = [node(50 + row / 1000, 6) for row in range(len(names))]
    for row, name in enumerate(names):
        refs = [starts[row], node(50 + row / 1000, 6.002), node(50 + row / 1000, 6.004)]
        way(refs, highway="residential", name=name, **({"name__sv": "Kalevagatan"} if name == "Kalevankatu" else {}))
    far = node(50, 5.95)
    way([far, *starts], highway="residential")
    way([far, node(50.001, 5.95)], highway="residential", name="Hauptstraße")
    node(50.0005, 5.95, place="village", name="Bedorf")
    node(50.0001, 5.9501, addr__street="Hauptstraße", addr__housenumber="2", addr__postcode="52999")
    for row, name in enumerate(names[:3] + names[4:5]):
        for number, lon in ("2", 6.001), ("10", 6.003):
            node(50.0001 + row / 1000, lon, addr__street=name, addr__housenumber=number, addr__postcode="52062")
    way(ring(50.0001, 6.0035, 50.0003, 6.0037), building="yes", addr__street="Hauptstraße", addr__housenumber="20-24")
    member = f'<member type="way" ref="{way(ring(49.99, 5.99, 50.01, 6.01))}" role="outer"/>'
    border = tagged({"type": "boundary", "boundary": "administrative", "admin_level": 8, "name": "Aburg"})
    relation = f'<relation id="1" version="1">{member}{border}</relation>'
    return f'<?xml version="1.0" encoding="UTF-8"?><osm version="0.6">{"".join(nodes + ways)}{relation}</osm>'


@pytest.fixture(scope="module")
def extract(tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "aburg.osm"
    path.write_text(town_xml(), encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def book(extract):
    write_addresses(extract, (49, 5, 51, 7), extract.parent)
    return AddressBook.load(extract.parent)


@pytest.mark.parametrize(
    ("text", "street"),
    [
        ("Hauptstr. 2, Aburg", "Hauptstraße"),
        ("2 HAUPTSTRASSE 52062", "Hauptstraße"),
        ("Aburg, 52062, Haupt-Straße, 2", "Hauptstraße"),
        ("Muster GmbH, Hauptstr.2, 3. OG, D-52062 Aburg, Deutschland", "Hauptstraße"),
        ("Frau Dr. Muster Jülicher Str. 2", "Jülicher Straße"),
        ("c/o Muster, Jülicher Str. 2", "Jülicher Straße"),
        ("juelicher str 2", "Jülicher Straße"),
        ("Julicherstrasse Nr. 2", "Jülicher Straße"),
        ("2, bd St Michel", "Boulevard Saint-Michel"),
        ("Kalevank. 2", "Kalevankatu"),
        ("Kalevag. 2", "Kalevankatu"),
    ],
)
def test_ways_to_write_a_house(book, text, street):
    match = book.find(text)
    assert (match.label, match.quality, match.doubt) == (f"{street} 2, 52062 Aburg", "house", None)


@pytest.mark.parametrize(
    ("text", "quality", "spot", "doubt"),
    [
        ("Hauptstraße 22, Aburg", "house", (50.0002, 6.0036), None),
        ("Hauptstraße 4, Aburg", "neighbour", (50.0001, 6.0015), None),
        ("Hauptstraße 2a, Aburg", "neighbour", (50.0001, 6.001), None),
        ("Hauptstraße 2, Bedorf", "house", (50.0001, 5.9501), None),
        ("Jülicher Straße 12", "neighbour", (50.0011, 6.003), "no number 12"),
        ("Jülicher Straße 300", "street", (50.0011, 6.003), "no number near"),
        ("7 Mill Rd", "street", (50.003, 6.002), "no numbers"),
        ("Huaptstraße 2, Aburg", "house", (50.0001, 6.001), "spelt Hauptstraße"),
        ("Hauptstraße 2, 52064 Aburg", "house", (50.0001, 6.001), "postcode 52064"),
        ("Hauptstraße 2, AB", "house", (50.0001, 6.001), "town is spelt otherwise"),
        ("Hauptstraße 2, 52062 AB", "house", (50.0001, 6.001), None),
    ],
)
def test_how_good_a_match_is(book, text, quality, spot, doubt):
    match = book.find(text)
    assert (match.quality, match.spot) == (quality, pytest.approx(spot, abs=1e-6))
    assert doubt in match.doubt if doubt else match.doubt is None


def test_a_street_in_two_towns_has_a_rival(book):
    match = book.find("Hauptstraße 2")
    assert match.doubt and {each.label.split()[-1] for each in (match, *match.others)} == {"Aburg", "Bedorf"}


@pytest.mark.parametrize(
    "text",
    [
        "Hauptstraße 2, Köln",
        "Hauptstraße 2, HD",
        "Hauptstraße 2, 50667 AB",
        "Köln, Hauptstraße 2",
        "Köln Parkplatz Hauptstraße 2",
        "Hauptstraße 2 50667",
        "Hauptstraße 2, 52062 Köln",
        "Hauptstraße 2, 99999 Aburg",
        "Hauptstraße 2, Cestadt bei Aburg",
        "Jülicher Straße 2, Bedorf",
        "Jülicher Straße 2, 52999",
        "7 Mill Road, CB1 2AD",
        "Parkplatz Nord, 92318 Neumarkt",
    ],
)
def test_another_town_is_never_placed(book, text):
    with pytest.raises(OtherTownError):
        book.find(text)


@pytest.mark.parametrize("text", ["", " , ", "Lindenallee 2, Aburg", "12", "9" * 5000, "x " * 5000, "²³ ٣"])
def test_what_is_no_address(book, text):
    with pytest.raises(AddressNotFoundError):
        Locator(book).locate(text)


def test_a_correction_wins_however_it_is_written(book):
    locate = Locator(book, None, {"Hauptstraße 1-2, Aburg": (50.5, 6.5)}).locate
    assert locate("hauptstr. 1-2 ABURG").spot == (50.5, 6.5)
    assert locate("Hauptstraße 12, Aburg").quality == "neighbour"


def test_a_damaged_book(tmp_path):
    (tmp_path / "addresses.json").write_text("[1")
    with pytest.raises(InputError, match="add its map again"):
        AddressBook.load(tmp_path)


@pytest.fixture
def run(tmp_path, extract, capsys):
    day = {
        "format": "mcv-instance/1",
        "name": "synthetic",
        "coordinates": "latlon",
        "speed_kmh": 30,
        "fleet": [{"id": "van", "battery_kwh": 70, "consumption_kwh_per_km": 1, "recharge_kw": 30}],
        "depot": {"id": "D", "lat": 50, "lon": 6, "open_min": 480, "close_min": 1080},
        "stations": [],
        "requests": [],
    }
    (tmp_path / "day.json").write_text(json.dumps(day))

    def run(flag, table, *more, city=True):
        (tmp_path / "table.csv").write_text(table, encoding="utf-8")
        files = ["--into", str(tmp_path / "day.json"), flag, str(tmp_path / "table.csv")]
        code = main(["import", *files, *(["--city", str(extract)] if city else []), *more])
        out, err = capsys.readouterr()
        return code, out and json.loads(out), err

    return run


BOOKINGS = "Kunde;Straße;Nr.;PLZ;Ort;kWh\nA;Hauptstr.;2;52062;Aburg;10\nB;Mill Road;7;;;10\nC;Hauptstr.;2;;Köln;10\n"


def test_bookings_with_only_addresses(run):
    code, _, err = run("--requests", BOOKINGS)
    assert code == 2 and "row 4, column Straße" in err and "another town" in err and "Latitude" not in err
    code, day, err = run("--requests", BOOKINGS, "--skip-bad-rows")
    assert code == 0 and day["matrix"]["source"] == "city"
    assert [(each["id"], each["lon"]) for each in day["requests"]] == [("A", 6.001), ("B", 6.002)]
    assert "Warning: Row 3" in err and "Row 2" not in err and "1 at the house, 1 on the street" in err


def test_a_register_is_cut_to_the_map(run):
    beyond = "".join(f"50.1,{6 + at / 1000},22\n" for at in range(260))
    code, day, err = run("--stations", f"lat,lon,kW\n50.001,6.002,50\n50.012,6.002,22\n{beyond}")
    assert code == 0 and [each["power_kw"] for each in day["stations"]] == [50]
    assert "Left out 261 rows away from the roads" in err and "too short" not in err
    code, _, err = run("--stations", "lat,lon,kW\n50.1,6,22\n")
    assert code == 2 and "Off the road map" in err  # in a company's own list, that is a mistake to mend


def test_addresses_need_a_map(run):
    code, _, err = run("--requests", BOOKINGS, city=False)
    assert code == 2 and "--city EXTRACT" in err


@pytest.mark.parametrize(
    "table",
    [
        "address,lat,lon,kWh\nKalevank. 2,50.002,6.004,5\nKalevank. 2,,,5\n",
        'address,coordinates,kWh\nKalevank. 2,"50.002, 6.004",5\nKalevank. 2,,5\n',
    ],
)
@pytest.mark.parametrize("kind", ["requests", "stations"])
def test_coordinates_win_and_an_address_fills_a_gap(run, table, kind):
    assert [each["lon"] for each in run(f"--{kind}", table)[1][kind]] == [6.004, 6.001]


def test_chargers_with_only_addresses(run):
    table = "name,location,address,town,kW\nA,Yard,Hauptstr. 10,Aburg,50\nB,Mall,Hauptstr. 2,Köln,22\n"
    assert run("--stations", table)[0] == 2
    _, day, err = run("--stations", table, "--skip-bad-rows")
    assert [(each["lon"], each["power_kw"]) for each in day["stations"]] == [(6.003, 50)] and "row 3" in err


def test_address_columns_in_any_order_above_a_totals_row(run):
    table = "Kunde,Hausnummer,PLZ,Ort,Straße,kWh\nTotal Ltd,10,52062,Aburg,Hauptstr.,5\nTotal,10,52062,,,5\n"
    (request,) = run("--requests", table)[1]["requests"]
    assert (request["lon"], request["address"]) == (6.003, "52062, Aburg, Hauptstr. 10")
