import json

from playwright.sync_api import expect

from browser import expand, metric, press, report_again, settle
from days import fields, request, van


def test_a_late_report_does_not_reopen_the_day_before(page, dashboard):
    page.goto(dashboard.url)
    expect(metric(page, "Distance")).to_have_text("307.2 km")
    settle(page)
    expand(page, "Upload a day")
    day = json.dumps(fields([request("East", 10, kwh=5)], [], [van()]))
    page.locator("input[type=file]").set_input_files(
        {"name": "a.json", "mimeType": "text/plain", "buffer": day.encode()}
    )
    expect(metric(page, "Distance")).to_have_text("20.0 km")
    report_again(page)
    expect(metric(page, "Distance")).to_have_text("20.0 km")


def test_a_late_report_undoes_no_edit_and_adds_none(page, dashboard):
    page.goto(f"{dashboard.url}/Edit")
    page.get_by_role("tab", name="Depot and day").click()
    settle(page)
    name = page.get_by_role("textbox", name="Name of the day")
    name.fill("Renamed")
    name.press("Enter")
    report_again(page)
    expect(name).to_have_value("Renamed")
    press(page, "Undo")
    expect(name).to_have_value("example-day")
    expect(page.get_by_role("button", name="Discard edits")).to_be_disabled()
