import mcv
from days import day, request, van


def reason(instance):
    plan = mcv.solve(instance)
    assert (plan.status, plan.proved) == ("partial", True)
    return plan.unserved[0].reason


def test_the_battery_named_is_the_least_that_works():
    far = [request("C", 40, kwh=12.34), request("near", 5)]
    assert reason(day(far, [])) == "C needs a battery of at least 92.4 kWh"
    assert mcv.solve(day(far, [], [van(battery_kwh=92.4)])).status == "optimal"
    assert mcv.solve(day(far, [], [van(battery_kwh=92.3)])).vehicles == 1


def test_out_of_reach_in_time():
    instance = day([request("C", 40, window=(540, 560))], depot={"open_min": 540, "close_min": 900}, clock=True)
    assert reason(instance) == "C cannot be reached before 09:40, and its window ends at 09:20"


def test_no_time_to_come_home():
    assert reason(day([request("C", 10, window=(590, 600))])) == "C needs the depot to stay open until minute 630"
