import json

from playwright.sync_api import expect

import tiny_city
from browser import downloaded, expand, import_bookings, press, retype, settle, the_map, visit

BOOKINGS = """Customer,Date,Address,Energy (kWh),Time slot
Synthetic A,2098-03-03,"Goethestr. 3, Testheim",10,9:00-12:00
Synthetic B,2098-03-03,"6 Muellerweg, 12345 Testheim",10,9:00-12:00
Synthetic C,2098-03-03,"Kirchgasse 70, Testheim",10,9:00-12:00
"""


def add_map(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)


def exported_day(page):
    press(page, "Export")
    day = json.loads(downloaded(page, "Day as JSON"))
    page.keyboard.press("Escape")
    return day


def is_at(place, spot):
    return abs(place["lat"] - spot[0]) + abs(place["lon"] - spot[1]) < 1e-4


def test_bookings_with_only_addresses_become_a_day_on_the_citys_roads(page, dashboard, tmp_path):
    extract = tiny_city.write(tmp_path / "testheim.osm.pbf").read_bytes()
    page.goto(dashboard.url)
    import_bookings(page, "synthetic.csv", BOOKINGS.encode())
    add_map(page, "cut-short.osm.pbf", extract[: len(extract) // 2])
    expect(page.get_by_role("alert").filter(has_text="cut-short.osm.pbf")).to_be_visible()
    add_map(page, "testheim.osm.pbf", extract)
    expect(page.get_by_text("2 at the house, 1 on the street only")).to_be_visible()
    expect(page.get_by_role("button", name="Plan Mon 3 Mar")).to_be_disabled()
    settle(page)
    press(page, "Confirm this place")
    press(page, "Plan Mon 3 Mar")

    expand(page, "Check your depot and vans")
    page.get_by_role("textbox", name="Depot address").fill("Am See 1, Testheim")
    press(page, "Save depot and vans")
    expect(page.get_by_text("Check your depot and vans")).to_have_count(0)
    visit(page, "Edit")
    expect(the_map(page).locator(".mcv-streets text").first).to_be_attached()
    retype(page, "Requests", 0, 3, "Marktstraße 5, Testheim")
    expect(page.get_by_text("Placed at the house: Marktstraße 5")).to_be_visible()
    expect(page.get_by_text("Remember the new place")).to_have_count(0)
    retype(page, "Requests", 2, 8, str(tiny_city.spot(3.5, 2)[0]))
    expect(page.get_by_role("checkbox", name="Remember the new place of Kirchgasse 70")).to_be_checked()
    press(page, "Plan this day")
    expect(the_map(page).locator(".mcv-arrow").first).to_be_attached()

    visit(page, "Dispatch")
    address = page.get_by_role("textbox", name="Address")
    address.fill("kirchgasse 70, Testheim")
    address.press("Enter")
    expect(page.get_by_text("Placed as you confirmed")).to_be_visible()
    press(page, "Accept")
    expect(page.get_by_text("N1 is accepted").first).to_be_visible()
    day = exported_day(page)
    first, second, confirmed, new = day["requests"]
    assert (day["matrix"]["source"], len(day["matrix"]["distance_km"])) == ("city", 5)
    assert is_at(day["depot"], tiny_city.house("Am See", 1))
    assert is_at(first, tiny_city.house("Marktstraße", 5))
    assert is_at(second, tiny_city.house("Müllerweg", 6))
    assert confirmed["lat"] == tiny_city.spot(3.5, 2)[0]
    assert is_at(new, (confirmed["lat"], confirmed["lon"]))
