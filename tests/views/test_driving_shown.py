import mcv
from days import day, request, van
from mcv.files.orders import parse_orders
from mcv.solvers.retiming import retime
from mcv.views.charts import charge_chart, day_chart
from mcv.views.equations import equations
from mcv.views.stops import visits

TRAFFIC = [{"from_min": 0, "speed_factor": 0.5}, {"from_min": 100, "speed_factor": 1}]


def uphill(window=(0, 20), metres=850):
    return day([request("C1", 10, window=window, elevation_m=metres)], [], [van(mass_kg=3600)], traffic=TRAFFIC)


def retimed(instance):
    return retime(instance, *parse_orders("D C1 D", instance))


def test_charts_show_heights_and_slow_hours_only_on_days_with_them():
    instance = uphill()
    plan, _ = retimed(instance)
    assert [max(line.y) for line in charge_chart(instance, plan).data if line.yaxis == "y2"] == [850]
    assert [(shape.x0, shape.x1) for shape in day_chart(instance, plan).layout.shapes] == [(0, 100)]
    plan = mcv.solve(day())
    assert len(charge_chart(day(), plan).data) == 1
    assert not day_chart(day(), plan).layout.shapes


def test_equations_are_filled_with_the_drive_as_it_is_driven():
    instance = uphill()
    plan, _ = retimed(instance)
    filled = {each.number: each.filled for each in equations(instance, plan, *list(visits(instance, plan))[:2])}
    assert filled[5] == r"0 + (20 + 0) = 20 \le 20"
    assert r"50.2 \le 70 - (1 \cdot 10 +9.8_" in filled[9]


def test_a_broken_order_is_explained_by_traffic_and_hills():
    assert "only without the traffic" in retimed(uphill(window=(0, 15)))[1][0]
    assert "20 at the earliest, after its window closes" in retimed(uphill(window=(0, 5)))[1][0]
    assert "kWh too little to reach C1" in retimed(uphill(metres=6000))[1][0]
