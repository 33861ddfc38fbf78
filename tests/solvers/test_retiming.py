import json

import pytest
from hypothesis import given

import mcv
from days import any_days, day, request, station, van
from mcv.cli import main
from mcv.files.json_files import to_json
from mcv.files.orders import parse_orders
from mcv.solvers.retiming import retime


def judged(text, instance=None, **options):
    instance = instance or day()
    return retime(instance, *parse_orders(text, instance), **options)


@pytest.mark.parametrize(
    "text",
    [
        "C1 S1",
        "D, C1, S1, D",
        "van: D -> C1 -> S1",
        "Route #1: 1 S1\nCost 60",
        '["C1", "S1"]',
        '[["D", "C1", "S1", "D"], []]',
        '{"routes": [{"vehicle": "van", "stops": [{"id": "C1", "arrive_min": 999}, {"id": "S1"}]}]}',
    ],
)
def test_an_order_is_timed_however_it_is_written(text):
    plan, broken = judged(text)
    assert broken == []
    assert [(stop.id, stop.arrive_min) for stop in plan.routes[0].stops] == [
        ("D", 0),
        ("C1", 30),
        ("S1", 70),
        ("D", 110),
    ]


@pytest.mark.parametrize(
    ("text", "instance", "fault"),
    [
        ("C1", day(), "10.00 kWh too little to reach D from C1. With other recharging stops it works"),
        ("B A", day([request("A", 1, window=(0, 9)), request("B", 2)]), "reaches A at minute 33 at the earliest"),
        ("A B", day([request("A", 1, kwh=50), request("B", 2)]), "2.00 kWh too little to serve B"),
        ("S1 A", day([request("A", 30, kwh=45, window=(0, 35))], [station("S1", 20)]), "too little to reach D"),
        ("C1 S1", day(depot={"close_min": 80}), "after the depot closes"),
        ("C1 S1", day(depot={"close_min": 100}), "cannot both recharge enough and be in time"),
        ("A\nA", day([request("A", 1)]), "A appears 2 times"),
        ("A", day([request("A", 1), request("B", 2)]), "no van serves B"),
        ("A\nB", day([request("A", 1), request("B", 2)], fleet=[van(count=1)]), "too few vans"),
    ],
)
def test_the_broken_rule_is_named(text, instance, fault):
    assert fault in "\n".join(judged(text, instance)[1])


def test_chargers_are_added_on_request():
    plan, broken = judged("C1", add_chargers=True)
    assert (broken, plan.station_visits, plan.distance_km) == ([], 1, 60)


def test_the_large_van_goes_to_the_route_that_needs_it():
    fleet = [van("large", count=1), van("small", count=1, battery_kwh=30)]
    plan, _ = judged("A\nB", day([request("A", 1), request("B", 2, kwh=50)], fleet=fleet))
    assert [route.vehicle for route in plan.routes] == ["small", "large"]


@given(any_days())
def test_every_solved_plan_works_as_a_bare_order(instance):
    solved = mcv.solve(instance, solver="exact")
    routes = [[stop.id for stop in route.stops] for route in solved.routes]
    plan, broken = judged(json.dumps({"routes": routes, "unserved": [each.id for each in solved.unserved]}), instance)
    assert broken == []
    assert plan.distance_km == pytest.approx(solved.distance_km, abs=1e-4)


def test_the_command(tmp_path, capsys):
    file, order = tmp_path / "day.json", tmp_path / "order"
    file.write_text(to_json(day()))
    order.write_text("C1 S1\n")
    assert main(["check", str(file), str(order), "--json"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert mcv.faults(day(), mcv.Plan.from_dict(plan)) == []
    plan["routes"][0]["stops"][1]["arrive_kwh"] = 1
    order.write_text(json.dumps(plan))
    assert [main(["check", str(file), str(order), *flags]) for flags in ([], ["--retime"])] == [1, 0]
    order.write_text("C1 Z9\n")
    assert main(["check", str(file), str(order)]) == 2
    assert "line 1: the instance has no place Z9" in capsys.readouterr().err
