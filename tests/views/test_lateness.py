import pytest

import mcv
from days import day, request
from mcv.dispatch.calls import lateness
from mcv.views.customers import customer_table
from mcv.views.report import report


@pytest.mark.parametrize(("km", "time", "minutes"), [(20.2, "00:21", 1), (27.3, "00:28", 8), (27, "00:27", 7)])
def test_the_phone_list_the_sheet_and_the_customer_list_agree(km, time, minutes):
    plan = mcv.solve(day([request("A", km, kwh=1)], [], clock=True))
    instance = day([request("A", km, kwh=1, window=(0, 20))], [], clock=True)
    start = plan.routes[0].stops[1].start_min
    assert lateness(instance, instance.requests[0], start) == f"{time}, {minutes} min late"
    sheet = report(instance, plan, [1])
    assert f">{minutes} min late<" in sheet
    assert f"<i>Arrive</i> <b>{time}</b>" in sheet
    assert "Wait until" not in sheet
    customer = dict(zip(*customer_table(instance, plan), strict=True))
    assert (customer["Status"], customer["Arrival"]) == ("Late", time)
