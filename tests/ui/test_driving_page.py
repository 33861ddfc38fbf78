import json

import numpy as np
from playwright.sync_api import expect

from browser import downloaded, expand, import_bookings, press, settle, visit

BOOKINGS = b"""Customer,Date,lat,lon,kWh,Time slot
Synthetic A,2098-03-03,50.01,8.01,10,9:00-12:00
Synthetic B,2098-03-03,50.03,8.02,10,9:00-12:00
"""


def test_rush_hours_and_uploaded_heights_reach_the_plan(page, dashboard):
    slope = np.linspace(1300, 100, 1201).round()[:, None].repeat(1201, axis=1)
    page.goto(dashboard.url)
    import_bookings(page, "synthetic.csv", BOOKINGS)
    press(page, "Plan Mon 3 Mar")
    visit(page, "Edit")
    page.get_by_role("tab", name="Distances").click()
    expand(page, "Add heights")
    tile = {"name": "N50E008.hgt", "mimeType": "application/octet-stream", "buffer": slope.astype(">i2").tobytes()}
    page.locator("details").filter(has_text="Add heights").locator("input[type=file]").set_input_files(tile)
    settle(page)
    press(page, "Use these heights")
    expect(page.get_by_text("no van has a mass")).to_be_visible()

    page.get_by_role("tab", name="Depot and day").click()
    expect(page.get_by_text("Traffic through the day")).to_have_count(0)
    page.get_by_text("Traffic and hills").first.click()
    press(page, "Rush hours")
    press(page, "Plan this day")
    expect(page.get_by_text("Slow traffic")).to_be_attached()
    press(page, "Export")
    day = json.loads(downloaded(page, "Day as JSON"))
    assert [each["elevation_m"] for each in day["requests"]] == [112, 136]
    assert {"from_min": 420, "speed_factor": 0.6} in day["traffic"]
