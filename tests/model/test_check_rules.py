"""One hand-written plan, and for each rule a setting that it just keeps and one that it just breaks."""

import pytest

import mcv
from days import _outside_check, fields, van

NAMES = ("id", "arrive_min", "start_min", "depart_min", "arrive_kwh", "depart_kwh")
# It waits at C1 from 40 to 45, and takes 10 kWh at S1 in 30 minutes, where 20 would do.
ROWS = [("D", 10, 10, 10, 70, 70), ("C1", 40, 45, 75, 40, 20), ("S1", 85, 85, 115, 10, 20), ("D", 135, 135, 135, 0, 0)]


def route(name="C1", **more):
    stops = [dict(zip(NAMES, row, strict=True)) for row in ROWS]
    stops[1]["id"] = name
    return {"vehicle": "van", "stops": stops, **more}


def day(of_van=None, of_station=None, of_request=None, **more):
    data = fields(fleet=[van(**(of_van or {}))], **more)
    data["stations"][0] |= of_station or {}
    data["requests"][0] |= {"latest_min": 60} | (of_request or {})
    return data


def faults(data, *routes, **more):
    routes = list(routes or [route()])
    plan = {"status": "feasible", "distance_km": 60 * len(routes), "vehicles": len(routes), "routes": routes, **more}
    found = mcv.faults(mcv.Instance.from_dict(data), mcv.Plan.from_dict(plan))
    if outside := _outside_check():
        assert bool(outside(data, plan | {"unserved": []})) == bool(found)
    return "\n".join(found)


def taper(percent, kw):
    return [{"from_percent": percent, "kw": kw}]


@pytest.mark.parametrize(
    ("owner", "field", "kept", "broken", "fault"),
    [
        ("of_van", "shift_start_min", 10, 11, "before its shift starts"),
        ("of_van", "shift_end_min", 135, 134, "after its shift ends"),
        ("of_van", "max_route_min", 125, 124, "is out for 125 min"),
        ("of_van", "start_kwh", 70, 69, "does not leave with its 69 kWh"),
        ("of_van", "taper", taper(20, 16.4), taper(20, 16.3), "to connect and recharge"),
        ("of_station", "taper", taper(0, 20), taper(0, 19.9), "to connect and recharge"),
        ("of_station", "taper", taper(29, 1), taper(27, 1), "to connect and recharge"),
        ("of_station", "connect_min", 10, 11, "needs 31.0 min at S1"),
        ("of_station", "open_min", 85, 86, "while it is closed"),
        ("of_station", "close_min", 115, 114, "while it is closed"),
        (None, "margin_min", 15, 16, "inside the safety margin"),
        (None, "delivery_efficiency", 1, 0.9, "hands over 18.00 kWh"),
    ],
)
def test_each_rule_at_its_edge(owner, field, kept, broken, fault):
    def with_value(value):
        return day(**({owner: {field: value}} if owner else {field: value}))

    assert faults(with_value(kept)) == ""
    assert fault in faults(with_value(broken))


def test_a_margin_may_be_used_openly_or_by_a_narrow_window():
    marked = route()
    marked["stops"][1]["inside_margin"] = True
    assert faults(day(margin_min=30), marked) == ""
    assert faults(day(of_request={"earliest_min": 45}, margin_min=30)) == ""


def test_connectors():
    assert faults(day(of_request={"connector": "CCS"})) == ""
    assert faults(day({"connectors": ["CCS"]}, of_request={"connector": "CCS"})) == ""
    for carried in [], ["Type 2"]:
        assert "lacks the CCS connector" in faults(day({"connectors": carried}, of_request={"connector": "CCS"}))


@pytest.mark.parametrize(
    ("rest", "begins", "fault"),
    [
        ((30, 30, 100), 85, ""),
        ((5, 30, 100), 40, ""),
        ((30, 10, 100), None, ""),
        ((30, 30, 135), None, ""),
        ((30, 30, 100), None, "starts no break"),
        ((30, 30, 84), 85, "starts no break"),
        ((31, 30, 100), 85, "during its break"),
        ((5, 30, 100), 50, "during its break"),
        ((5, 30, 100), 76, "during its break"),
    ],
)
def test_breaks(rest, begins, fault):
    rule = dict(zip(("minutes", "earliest_min", "latest_min"), rest, strict=True))
    found = faults(day({"rest": rule}), route(rest_min=begins))
    assert fault in found if fault else found == ""


def test_bays():
    def two_requests(bays):
        data = day(of_station={"bays": bays})
        data["requests"].append(data["requests"][0] | {"id": "C2", "latest_min": 200})
        return data

    def later(minutes):
        second = route("C2")
        for stop in second["stops"]:
            stop |= {name: stop[name] + minutes for name in NAMES[1:4]}
        return second

    assert faults(two_requests(2), route(), later(0)) == ""
    assert faults(two_requests(1), route(), later(30)) == ""
    assert "2 vans recharge at S1" in faults(two_requests(1), route(), later(29))


def test_cost():
    data = day({"day_cost": 100, "hour_cost": 12, "km_cost": 0.5}, {"price_per_kwh": 0.6}, depot={"price_per_kwh": 0.2})
    assert faults(data, cost=100 + 25 + 30 + 6 + 14) == ""
    assert "cost 175.00, not 174.00" in faults(data, cost=174)
