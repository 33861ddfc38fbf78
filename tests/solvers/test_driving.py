"""Traffic, van speeds and hills, on days small enough to work out by hand."""

import pytest

import mcv
from days import assert_valid, day, request, van
from mcv.files import bundled

RUSH = [{"from_min": 10, "speed_factor": 0.5}, {"from_min": 70, "speed_factor": 1}]
both = pytest.mark.parametrize("solver", ["exact", "search"])


def solved(instance, solver):
    plan = mcv.solve(instance, solver, iterations=300)
    assert_valid(instance, plan)
    return plan


@both
def test_speed_changes_in_mid_drive(solver):
    """Ten km at full speed, and twenty at half."""
    plan = solved(day([request("C1", 30, kwh=1, window=(0, 50))], traffic=RUSH), solver)
    assert [stop.arrive_min for stop in plan.routes[0].stops] == pytest.approx([0, 50, 110])


@both
def test_a_request_out_of_reach_in_traffic_names_it(solver):
    plan = solved(day([request("C1", 30, kwh=1, window=(0, 49))], traffic=RUSH), solver)
    assert "but for the traffic" in plan.unserved[0].reason


@both
def test_a_paid_driver_leaves_in_time_for_the_rush_hour(solver):
    instance = day([request("C1", 20, kwh=1, window=(60, 60), service=10)], fleet=[van(hour_cost=60)], traffic=RUSH)
    plan = solved(instance, solver)
    assert (plan.routes[0].stops[0].depart_min, plan.cost) == pytest.approx((20, 70), abs=1e-3)


@both
def test_only_the_fast_van_is_in_time(solver):
    fleet = [van("slow", speed_factor=0.8), van("fast", speed_factor=1.25)]
    plan = solved(day([request("C1", 30, kwh=1, window=(0, 25))], fleet=fleet), solver)
    assert (plan.routes[0].vehicle, plan.routes[0].stops[1].arrive_min) == ("fast", pytest.approx(24))


@both
def test_a_climb_takes_energy_and_the_descent_gives_some_back(solver):
    plan = solved(day([request("C1", 10, kwh=0, elevation_m=1000)], [], [van(mass_kg=3600)]), solver)
    up, down = 10 + 9.81 / 0.85, 10 - 9.81 * 0.6
    assert [stop.arrive_kwh for stop in plan.routes[0].stops] == pytest.approx([70, 70 - up, 70 - up - down])
    assert plan.proved == (solver == "exact")


def test_traffic_gives_a_bound_and_plans_made_without_it_fail_the_check():
    calm = bundled.load("example-day")
    busy = calm.replace(traffic=[{"from_min": 600, "speed_factor": 0.7}, {"from_min": 700, "speed_factor": 1}])
    plan = mcv.solve(busy, "exact", time_limit=2)
    assert_valid(busy, plan)
    assert 0 < plan.lower_bound_km <= plan.distance_km
    assert "sooner than it can drive" in " ".join(mcv.faults(busy, mcv.solve(calm)))


def test_traffic_out_of_order_is_refused():
    with pytest.raises(mcv.InputError, match=r"traffic.*order of time"):
        day(traffic=RUSH[::-1])
