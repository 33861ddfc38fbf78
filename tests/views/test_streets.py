import io
import itertools
import random
import re
from types import SimpleNamespace
from xml.sax.saxutils import quoteattr

import pytest
from PIL import Image
from playwright.sync_api import expect

import mcv
from days import day, request
from mcv.model.errors import InputError
from mcv.travel.city.extract import Box
from mcv.travel.city.streets import StreetMap, write_streets
from mcv.views.backdrop import with_streets
from mcv.views.report import report
from mcv.views.route_map import base_map
from mcv.views.scene import scene, with_vans

BOX = Box(49.9, 7.9, 50.5, 8.5)
MARKUP = "</script><b>${a} {{ b }}"
SHORE = [(50.002, 8.002), (50.002, 8.004), (50.003, 8.004), (50.003, 8.002)]
WAYS = [
    ({"highway": "primary", "name": "High Street"}, [(50.0, 8.0), (50.0, 8.004), (50.0, 8.005)]),
    ({"highway": "primary", "name": "High Street"}, [(50.0, 8.01), (50.0001, 8.007), (50.0, 8.005)]),
    ({"highway": "residential", "name": MARKUP}, [(50.005, 8.0), (50.005, 8.01)]),
    ({"highway": "residential", "name": "Far Lane"}, [(50.4, 8.4), (50.4, 8.41)]),
    ({"highway": "residential", "name": "Beyond Lane"}, [(51.0, 9.0), (51.0, 9.01)]),
    ({"highway": "footway", "name": "Foot Path"}, [(50.001, 8.0), (50.001, 8.01)]),
    ({"waterway": "stream", "tunnel": "culvert"}, [(50.004, 8.0), (50.004, 8.01)]),
    ({}, SHORE[:3]),
    ({}, [SHORE[0], SHORE[3], SHORE[2]]),
]


def extract_text():
    ids = {point: n for n, point in enumerate(dict.fromkeys(point for _, line in WAYS for point in line), 1)}
    parts = [f'<node id="{n}" lat="{lat}" lon="{lon}"/>' for (lat, lon), n in ids.items()]
    for n, (tags, line) in enumerate(WAYS, 1):
        parts += [f'<way id="{n}">', *(f'<nd ref="{ids[point]}"/>' for point in line), '<nd ref="999"/>']
        parts += [*(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items()), "</way>"]
    members = "".join(f'<member type="way" ref="{n}" role="outer"/>' for n in (len(WAYS) - 1, len(WAYS)))
    return f'<osm version="0.6">{"".join(parts)}<relation id="1">{members}<tag k="natural" v="water"/></relation></osm>'


@pytest.fixture
def streets(tmp_path):
    (tmp_path / "town.osm").write_text(extract_text(), "utf-8")
    write_streets(tmp_path / "town.osm", BOX, tmp_path)
    return StreetMap.load(tmp_path)


def day_at(points):
    requests = [request(f"B{n}", None, None, 1, service=5, lat=lat, lon=lon) for n, (lat, lon) in enumerate(points)]
    return day(requests, [], None, {"x": None, "y": None, "lat": 50, "lon": 8}, coordinates="latlon")


def test_ways_are_joined_and_only_streets_and_open_water_in_the_box_are_kept(streets):
    lines = sorted((line.kind, line.name, len(line.points)) for line in streets.within(BOX))
    assert lines == [("lake", "", 5), ("main", "High Street", 4), ("minor", MARKUP, 2), ("minor", "Far Lane", 2)]


def test_lines_are_cut_and_simplified_but_a_lake_stays_closed(streets):
    (crossing,) = streets.within(Box(49.9999, 8.001, 50.0001, 8.002))
    assert crossing.points.tolist() == [[50.0, 8.0], [50.0, 8.005]]
    assert [len(line.points) for line in streets.within(BOX, 20, ("main",))] == [2]
    (lake,) = streets.within(Box(50.0019, 8.0019, 50.0021, 8.0021))
    assert len(lake.points) == 5


def test_a_box_with_no_streets_and_a_damaged_file(streets, tmp_path):
    write_streets(tmp_path / "town.osm", Box(0, 0, 1, 1), tmp_path)
    bare = {"frame": [[50, 8], [50, 8]]}
    assert with_streets(bare, SimpleNamespace(streets=StreetMap.load(tmp_path))) == bare
    (tmp_path / "streets.npz").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(InputError, match="Add the city again"):
        StreetMap.load(tmp_path)


def test_a_sheet_has_the_streets_near_its_route_as_text_and_credits_them(streets, page, tmp_path, monkeypatch):
    instance = day_at([(50.0005, 8.01), (50.007, 8.012)])
    plan = mcv.solve(instance)
    assert "streets" not in scene(instance, plan)
    monkeypatch.setattr("mcv.views.report.city_of", lambda _: SimpleNamespace(streets=streets))
    sheet = report(instance, plan, [1])
    assert "Far Lane" not in sheet
    (tmp_path / "van.html").write_text(sheet, "utf-8")
    page.goto((tmp_path / "van.html").as_uri())
    expect(page.locator(".mcv-streets text").filter(has_text=MARKUP)).to_be_visible()
    expect(page.locator(".mcv-lake")).to_be_visible()
    expect(page.locator(".mcv-legend")).to_contain_text("© OpenStreetMap contributors")
    assert page.context.blocked == []


def test_streets_give_way_to_tiles_that_load(streets, page, tmp_path):
    chart = base_map(True)
    chart.save(tmp_path / "map.html")
    drawn = with_streets(scene(day_at([(50.007, 8.012)])), SimpleNamespace(streets=streets))
    show = f"scene => {{ mcv.layer(scene).addTo({chart.get_name()}); }}"
    page.route(re.compile("^https:"), lambda route: route.abort())
    page.goto((tmp_path / "map.html").as_uri())
    page.evaluate(show, drawn)
    expect(page.locator(".mcv-lake")).to_be_visible()
    tile = io.BytesIO()
    Image.new("RGB", (256, 256)).save(tile, "png")
    page.route(re.compile("^https:"), lambda route: route.fulfill(body=tile.getvalue(), content_type="image/png"))
    page.reload()
    page.evaluate(show, drawn)
    expect(page.locator(".mcv-lake")).to_be_attached()
    expect(page.locator(".mcv-lake")).to_be_hidden()


def test_a_crowded_map_names_the_chosen_stop_and_few_others_each_beside_its_place(page, tmp_path):
    draw = random.Random(1)
    instance = day_at([(50 + draw.uniform(-0.03, 0.03), 8 + draw.uniform(-0.06, 0.06)) for _ in range(50)])
    plan = mcv.solve(instance, solver="search", time_limit=0.2)
    (tmp_path / "day.html").write_text(report(instance, plan), "utf-8")
    page.goto((tmp_path / "day.html").as_uri())
    show = """scene => {
        document.body.innerHTML = '<div class="map"></div>';
        mcv.layer(scene).addTo(L.map(document.body.firstChild, {zoomSnap: 0}).setView([0, 0], 2));
    }"""
    page.evaluate(show, with_vans(scene(instance, plan), instance, plan, 60) | {"selected": "B7"})
    expect(page.locator(".mcv-label").get_by_text("B7", exact=True)).to_be_visible()
    assert 3 <= page.locator(".mcv-label").count() <= 15
    covering = page.locator(".mcv-label, .mcv-vehicle > div")
    boxes = covering.evaluate_all("all => all.map(each => each.getBoundingClientRect().toJSON())")
    for a, b in itertools.combinations(boxes, 2):
        assert a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]
