from playwright.sync_api import expect

from browser import downloaded, metric, nudge, press, section, settle, the_map


def test_a_new_request_a_breakdown_and_undo(page, dashboard):
    page.goto(f"{dashboard.url}/Dispatch")
    expect(metric(page, "Distance")).to_have_text("307.2 km")
    settle(page)
    for _ in range(3):
        nudge(page, "The time now", "PageUp")
        settle(page)
    the_map(page).locator(".mcv-map").click(position={"x": 330, "y": 230})
    expect(page.get_by_role("button", name="Accept").first).to_be_visible()
    press(page, "Accept")
    expect(page.get_by_text("10:42: N1 is accepted for van")).to_be_visible()
    with_request = metric(page, "Distance").inner_text()
    sheets = downloaded(page, "Fresh sheets for 1 driver").decode()
    assert (sheets.count('<section class="sheet">'), "<b>N1</b>" in sheets) == (1, True)

    section(page, "Van")
    page.get_by_text("Out of service", exact=True).click()
    settle(page)
    press(page, "Record and re-plan")
    expect(page.get_by_role("alert").first).to_contain_text("C9 cannot be reached before")
    expect(page.get_by_text("Van 1: Out of service")).to_be_visible()

    dashboard.restart()
    page.reload()
    expect(page.get_by_text("10:42: Van 1 is out of service").first).to_be_visible()
    press(page, "Undo")
    expect(metric(page, "Distance")).to_have_text(with_request)
    expect(page.get_by_text("can no longer be served")).to_have_count(0)

    section(page, "Move")
    expect(page.get_by_role("button", name="Accept this move")).to_be_visible()
    press(page, "Accept this move")
    expect(page.get_by_text("is pinned to van").first).to_be_visible()
    page.get_by_role("link", name="Plan").click()
    expect(page.get_by_text("This plan leaves out 2 events")).to_be_visible()
