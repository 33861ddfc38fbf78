import pytest

import mcv
from days import day, van
from mcv.files import bundled
from mcv.work.company import Company, moved_away, unplaced_day
from mcv.work.draft import Draft


def typed(**cells):
    return Draft.blank("planar").with_cells("fleet", {0: cells})


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"shift_start_min": "14:00", "shift_end_min": "9:00"}, "Shift ends: 09:00 is before the start, 14:00"),
        ({"shift_start_min": "19:00"}, "Shift starts: the shift lies outside the depot's hours, 08:00 to 18:00"),
        ({"shift_start_min": "14:00", "rest": "30 min from 11:00 to 12:00"}, "before the shift starts at 14:00"),
        ({"shift_end_min": "11:15", "rest": "30 min from 11:00 to 12:00"}, "before the shift ends at 11:15"),
        ({"max_route_min": "20", "rest": "30 min from 11:00 to 12:00"}, "no shorter than the longest day of 20 min"),
        ({"rest": "30 min from 13:00 to 12:00"}, "Break: the break's window ends (12:00) before it starts (13:00)"),
        ({"rest": "30 min from 5:00 to 6:00"}, "Break: the break lies outside the depot's hours, 08:00 to 18:00"),
        ({"taper": "20 kW from 80%; 50 kW from 90%"}, "Taper: a taper cannot rise"),
        ({"start_kwh": "5"}, "Leaves with (kWh): 5 kWh is less than the reserve"),
    ],
)
def test_contradictions_are_named_as_they_were_typed(cells, message):
    (found,) = typed(**cells).review.messages()
    assert message in found


def test_a_contradiction_in_json_names_its_fields():
    with pytest.raises(mcv.InputError, match=r"fleet\[0\] \(van\), shift_start_min: .* minute 0 to minute 600"):
        day(fleet=[van(shift_start_min=700)])


def test_rules_as_people_type_them():
    draft = typed(day_cost="€ 80", max_route_min="8 h", connectors="ccs2, CCS Combo, typ 2")
    draft = draft.with_new_row("requests", (1, 1)).with_cells("requests", {0: {"priority": "High", "connector": "ccs"}})
    made = draft.with_facts(delivery_efficiency="92%").instance()
    assert (made.fleet[0].day_cost, made.fleet[0].max_route_min, made.fleet[0].connectors) == (
        80,
        480,
        ("CCS", "Type 2"),
    )
    assert (made.requests[0].priority, made.requests[0].connector, made.delivery_efficiency) == (1, "CCS", 0.92)
    assert draft.with_facts(delivery_efficiency="92").review.messages() == [
        "Delivery efficiency: must be at most 1, not 92; write a share like 0.92 or 92%"
    ]


@pytest.mark.parametrize(("text", "window"), [("23:30 to 1:00", (1410, 1500)), ("0:30 to 2:00", (1470, 1560))])
def test_a_break_on_a_night_shift(text, window):
    draft = typed(rest=f"30 min from {text}").with_cells("depot", {0: {"open_min": "20:00", "close_min": "5:00"}})
    rest = draft.instance().fleet[0].rest
    assert (rest.earliest_min, rest.latest_min) == window


def test_rules_carry_to_the_companys_next_day():
    ruled = bundled.load("city-day-80-rules")
    assert Draft.of(ruled).instance() == ruled
    following = Company().adopting(ruled).empty_day()
    for draft in following, moved_away(following, "latlon").with_cells("depot", {0: {"lat": "50", "lon": "8"}}):
        made = draft.instance()
        assert (made.fleet, made.currency, made.margin_min, made.delivery_efficiency) == (ruled.fleet, "€", 15, 0.92)


def test_only_real_days_start_with_a_margin():
    assert Draft.blank("planar").instance().rules == {}
    assert [draft.facts["margin_min"] for draft in (Draft.blank("latlon"), unplaced_day("planar"))] == [15, 15]
