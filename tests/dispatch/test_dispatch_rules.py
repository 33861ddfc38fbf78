import random

import pytest

import mcv
from days import assert_valid, day, fields, request, station, van
from mcv.dispatch.events import Events, with_request, without_request
from mcv.dispatch.offers import move, quote
from mcv.dispatch.past import committed, planned_kwh
from mcv.dispatch.replanning import replan_with
from mcv.model.instance import Request
from mcv.solvers.options import Options
from ruled_days import add_terrain

CLOSES = 420


def replan(instance, plan, now, **events):
    return replan_with(instance, plan, now, Events(**events), Options(iterations=60, threads=1))


def served(plan):
    return {stop.id for route in plan.routes for stop in route.stops if stop.id[0] == "C" and not stop.passed}


def some(rng, **rules):
    return {name: value for name, value in rules.items() if rng.random() < 0.55}


def random_request(rng, name):
    opens, spot = rng.randint(0, 260), (rng.randint(-15, 15), rng.randint(-15, 15))
    rules = some(rng, priority=rng.randint(0, 2), connector=rng.choice("AAB"))
    window = opens, opens + rng.choice([10, 60, 150])
    return request(name, *spot, rng.randint(5, 22), window, rng.choice([0, 10, 30]), **rules)


def random_day(rng):
    def charger():
        taper = [{"from_percent": 50, "kw": 25}]
        return some(rng, price_per_kwh=rng.choice([0.1, 0.5]), connect_min=4, bays=1, taper=taper)

    def driver():
        rest = {"minutes": 30, "earliest_min": 120, "latest_min": rng.choice([130, 200])}
        hours = some(rng, shift_start_min=20, shift_end_min=340, max_route_min=rng.choice([180, 300]), rest=rest)
        kit = some(rng, start_kwh=35, connectors=["A"], taper=[{"from_percent": 70, "kw": 15}], reserve_kwh=4)
        return hours | kit | some(rng, day_cost=30, hour_cost=20)

    fleet = [
        van(f"type{n}", battery_kwh=50, consumption_kwh_per_km=0.5, recharge_kw=60, count=rng.randint(1, 2), **driver())
        for n in range(2)
    ]
    stations = [
        station(
            f"S{n}", rng.randint(-12, 12), rng.randint(-12, 12), **charger(), **some(rng, open_min=60, close_min=280)
        )
        for n in range(rng.randint(1, 2))
    ]
    requests = [random_request(rng, f"C{n}") for n in range(rng.randint(5, 10))]
    depot = {"close_min": CLOSES, "recharge": rng.random() < 0.5, **charger()}
    rules = some(rng, margin_min=15, delivery_efficiency=0.9)
    return mcv.Instance.from_dict(fields(requests, stations, fleet, depot, **rules))


def with_traffic_and_hills(rng, instance):
    data = instance.to_dict()
    add_terrain(rng, data, hills=rng.random() < 0.7, speeds=rng.random() < 0.5)
    periods = [{"from_min": begins, "speed_factor": rng.choice([0.4, 0.7, 1, 1.3])} for begins in (30, 90, 150, 240)]
    return mcv.Instance.from_dict(data | {"traffic": periods if rng.random() < 0.7 else []})


def after_a_random_event(rng, instance, plan, now):
    """The kind of event, and the day and the plan that follow it."""
    vans = {number: route for number, route in plan.numbered().items() if not route.out_of_service}
    out = [number for number, route in vans.items() if route.stops[0].depart_min < now <= route.stops[-1].depart_min]
    fixed = sorted({stop.id for route in plan.routes for stop in committed(route, now)} & served(plan))
    ahead, events = sorted(served(plan) - set(fixed)), {}
    kind = rng.choice(["late", "late", "charge", "van", "station", "cancel", "failed", "new", "quote", "move", "none"])
    if kind == "late" and vans:
        events["late"] = {rng.choice(list(vans)): rng.choice([5, 25, 70])}
    elif kind == "charge" and out:
        number = rng.choice(out)
        events["charge"] = {number: max(planned_kwh(vans[number], now, instance), 0) * rng.choice([0.5, 0.9])}
    elif kind == "van" and vans:
        events["vans_out"] = (rng.choice(list(vans)),)
    elif kind == "station":
        events["stations_out"] = (rng.choice([instance.depot, *instance.stations]).id,)
    elif kind == "failed" and fixed:
        events["failed"] = (rng.choice(fixed),)
    elif kind == "cancel" and (untried := [name for name in ahead if str(plan.routes).count(f"'{name}'") == 1]):
        instance = without_request(instance, plan, now, rng.choice(untried))
    elif kind in ("new", "quote"):
        name = f"C{rng.randint(100, 10**9)}"
        new = Request.from_dict(random_request(rng, name) | {"earliest_min": now, "latest_min": now + 90})
        instance, _ = with_request(instance, new, None)
        if kind == "quote" and (offers := quote(instance, plan, now, name).offers):
            return kind, instance, rng.choice(offers).plan
    elif kind == "move" and ahead and vans:
        try:
            return kind, instance, move(instance, plan, now, rng.choice(ahead), rng.choice(list(vans)), None, True).plan
        except mcv.InputError:
            pass
    return kind, instance, replan(instance, plan, now, **events)


def assert_past_kept(old, new, now):
    for number, route in old.numbered().items():
        if finished := [stop for stop in route.stops if stop.depart_min < now]:
            after = new.numbered()[number]
            for was, stop in zip(finished, after.stops, strict=False):
                assert stop == was or (stop.passed and (stop.id, stop.depart_min) == (was.id, was.depart_min))
            assert all(stop.depart_min >= now - 1e-4 for stop in after.stops[len(finished) :])
            if route.rest_min is not None and route.rest_min < min(now, after.stops[-1].arrive_min):
                assert after.rest_min == route.rest_min


@pytest.mark.parametrize("seed", [*range(20), 30, 83, *range(1000, 1010)])
def test_random_events_under_random_rules_keep_the_past_and_pass_the_checks(seed):
    rng = random.Random(seed)
    instance, now = random_day(rng), 0
    instance = with_traffic_and_hills(rng, instance) if seed >= 1000 else instance
    plan = mcv.solve(instance, "search", iterations=100, threads=1)
    for _ in range(6):
        old, now = plan, min(now + rng.randint(0, 90), CLOSES)
        kind, instance, plan = after_a_random_event(rng, instance, plan, now)
        state, stops = plan.dispatch, [stop for route in plan.routes for stop in route.stops]
        trouble = any(stop.passed or stop.lost_kwh for stop in stops) or any(r.out_of_service for r in plan.routes)
        assert mcv.faults(instance, plan) == []
        if not (trouble or state.late or state.back_by_min or state.overruns):
            assert_valid(instance, plan)
        assert_past_kept(old, plan, now)
        assert (plan.cost is not None) == instance.has_costs
        lost = (served(old) & set(instance.node_of)) - served(plan)
        assert lost <= {*state.dropped, *state.given_up}
        if kind in ("new", "quote", "move", "none"):
            assert not lost
            assert sum(bool(r.out_of_service) for r in plan.routes) == sum(bool(r.out_of_service) for r in old.routes)
            assert not state.overruns or old.dispatch.overruns


def two_jobs(second_window=(0, 600), **driver):
    """The van is at C1 from minute 10 to 40, and needs 10 minutes to C2 and 20 from there home."""
    requests = [request("C1", 10, kwh=5, window=(10, 10)), request("C2", 20, kwh=5, window=second_window)]
    instance = day(requests, [], [van(count=1, **driver)])
    return instance, mcv.solve(instance)


@pytest.mark.parametrize("rule", [{"shift_end_min": 105}, {"max_route_min": 105}])
def test_a_late_van_keeps_its_customer_and_declares_the_overtime(rule):
    instance, plan = two_jobs(**rule)
    late = replan(instance, plan, 20, late={1: 20})
    assert served(late) == {"C1", "C2"}
    assert [each.overtime_min for each in late.dispatch.overruns] == [15]
    assert mcv.faults(instance, late.model_copy(update={"dispatch": None}))
    assert replan(instance, late, 30).routes == late.routes


def test_a_van_far_past_its_shift_drives_home_and_is_not_towed():
    instance, plan = two_jobs(shift_end_min=105)
    late = replan(instance, plan, 20, late={1: 200})
    assert late.dispatch.dropped == ("C2",)
    assert not late.routes[0].out_of_service
    assert late.dispatch.overruns[0].overtime_min == 145


def test_a_break_that_a_delay_pushes_out_of_its_window_is_taken_as_soon_as_it_can_be():
    instance, plan = two_jobs(rest={"minutes": 30, "earliest_min": 35, "latest_min": 45})
    late = replan(instance, plan, 20, late={1: 20})
    assert (late.routes[0].rest_min, late.dispatch.overruns[0].rest_late_min) == (60, 15)
    assert served(late) == {"C1", "C2"}


def test_a_break_under_way_is_finished_and_not_taken_again():
    instance, plan = two_jobs(rest={"minutes": 30, "earliest_min": 40, "latest_min": 40})
    late = replan(instance, plan, 50, late={1: 5})
    assert (late.routes[0].rest_min, late.routes[0].stops[-1].arrive_min) == (40, 135)
    assert not late.dispatch.overruns


def test_a_recharge_cut_short_allows_for_connecting_and_the_taper():
    charger = station("S1", 20, connect_min=5, taper=[{"from_percent": 20, "kw": 6}])
    instance = day([request("C1", 30, kwh=25, window=(0, 30))], [charger], [van(count=1)])
    plan = mcv.solve(instance)
    stop = plan.routes[0].stops[2]
    assert (stop.id, stop.arrive_kwh) == ("S1", 5)
    # 5 minutes to connect, 18 for the 9 kWh up to a fifth of the battery, and 10 for one more.
    cut = replan(instance, plan, stop.start_min + 33, stations_out=("S1",))
    assert cut.routes[0].stops[2].depart_kwh == pytest.approx(15)


def test_a_quote_states_what_the_request_adds_to_the_cost():
    instance, plan = two_jobs(hour_cost=60, km_cost=1)
    instance, _ = with_request(instance, Request.from_dict(request("C3", 22, kwh=1, service=10)), None)
    assert quote(instance, plan, 20, "C3").offers[0].added_cost == pytest.approx(4 + 14)


def test_of_two_new_requests_the_higher_priority_gets_the_van_but_pushes_out_nobody():
    instance, plan = two_jobs(second_window=(50, 50))
    for name, x, at, priority in ("C3", 20, 100, 0), ("C4", 25, 100, 1), ("C5", 15, 50, 9):
        new = request(name, x, kwh=1, window=(at, at), priority=priority)
        instance, _ = with_request(instance, Request.from_dict(new), None)
    assert served(replan(instance, plan, 20)) == {"C1", "C2", "C4"}


def uphill_in_traffic():
    requests = [request("C1", 10, kwh=5, elevation_m=1000), request("C2", 20, kwh=5, elevation_m=200)]
    traffic = [{"from_min": 0, "speed_factor": 0.5}]
    return day(requests, [], [van(mass_kg=3600, count=1)], {"elevation_m": 0}, traffic=traffic)


def test_a_van_out_of_service_comes_home_downhill_and_in_traffic():
    instance = uphill_in_traffic()
    instance = instance.replace(requests=instance.requests[:1])
    plan = mcv.solve(instance, "search", iterations=20, threads=1)
    _, served_at, home = replan(instance, plan, plan.routes[0].stops[1].start_min + 1, vans_out=(1,)).routes[0].stops
    assert home.arrive_min - served_at.depart_min == pytest.approx(20)
    assert served_at.depart_kwh - home.arrive_kwh == pytest.approx(10 - 0.6 * 9.81)


def test_a_new_request_takes_the_height_of_the_nearest_place():
    instance, warnings = with_request(uphill_in_traffic(), Request.from_dict(request("C3", 12)), None)
    assert instance.place("C3").elevation_m == 1000
    assert warnings == ["C3 is taken to be as high as C1, the nearest place: 1000 m."]
