import pytest

import mcv
from days import day, van
from mcv.solvers.assembly import checked_plan


def valid_plan():
    names = ("id", "arrive_min", "start_min", "depart_min", "arrive_kwh", "depart_kwh")
    rows = [("D", 0, 0, 0, 70, 70), ("C1", 30, 30, 60, 40, 20), ("S1", 70, 70, 90, 10, 20), ("D", 110, 110, 110, 0, 0)]
    routes = [{"vehicle": "van", "stops": [dict(zip(names, row, strict=True)) for row in rows]}]
    return {"status": "optimal", "distance_km": 60, "vehicles": 1, "routes": routes}


def faults(plan, instance=None):
    return "\n".join(mcv.faults(instance or day(), mcv.Plan.from_dict(plan)))


def test_a_valid_plan_passes():
    assert faults(valid_plan()) == ""


@pytest.mark.parametrize(
    ("at", "change", "fault"),
    [
        (0, {"depart_kwh": 60}, "full battery"),
        (0, {"depart_min": -5}, "before the depot opens"),
        (0, {"id": "S1"}, "start and end at the depot"),
        (1, {"arrive_min": 20}, "sooner than it can drive"),
        (1, {"start_min": 29}, "before it arrives"),
        (1, {"start_min": 36}, "outside its window"),
        (1, {"depart_min": 50}, "cuts the service"),
        (1, {"depart_kwh": 25}, "hands over 15.00 kWh"),
        (1, {"arrive_kwh": 45}, "with 40.00 kWh"),
        (1, {"id": "C9"}, "no place C9"),
        (1, {"id": "S1"}, "C1 appears 0 times"),
        (2, {"depart_min": 80}, "faster than 30 kW"),
        (2, {"depart_kwh": 5}, "loses charge"),
        (2, {"depart_kwh": 75}, "more than its battery"),
        (3, {"arrive_min": 601}, "after the depot closes"),
    ],
)
def test_each_broken_stop_is_named(at, change, fault):
    plan = valid_plan()
    plan["routes"][0]["stops"][at] |= change
    assert fault in faults(plan)


def test_each_broken_total_is_named():
    assert "add up to 60.000 km" in faults(valid_plan() | {"distance_km": 50})
    assert "says 2 vans" in faults(valid_plan() | {"vehicles": 2})
    assert "leaves requests out" in faults(valid_plan() | {"unserved": [{"id": "C1"}]})
    assert "there are 0" in faults(valid_plan(), day(fleet=[van(count=0)]))
    assert "below its reserve" in faults(valid_plan(), day(fleet=[van(reserve_kwh=1)]))


def test_a_broken_plan_never_leaves_the_solver():
    with pytest.raises(mcv.SolverError, match="own check"):
        checked_plan(day(fleet=[van(reserve_kwh=1)]), mcv.Plan.from_dict(valid_plan()).routes, [])
