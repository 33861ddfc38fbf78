import pytest

import mcv
from days import SHARED, needs_data
from mcv.files.reading import parse_instance
from mcv.model.check_rules import charging_minutes

POINTS = "".join(
    f"<breakpoint><battery_level>{wh}</battery_level><charging_time>{hours}</charging_time></breakpoint>"
    for wh, hours in ((0, 0), (8000, 0.5), (10000, 1))
)
XML = f"""<instance><network><nodes>
<node id="0" type="0"><cx>0</cx><cy>0</cy></node><node id="1" type="1"><cx>3</cx><cy>4</cy></node>
<node id="2" type="2"><cx>1</cx><cy>1</cy><custom><cs_type>quick</cs_type></custom></node></nodes></network>
<fleet><vehicle_profile><max_travel_time>8</max_travel_time><speed_factor>50</speed_factor><custom>
<consumption_rate>200</consumption_rate><battery_capacity>10000</battery_capacity>
<charging_functions><function cs_type="quick">{POINTS}</function></charging_functions></custom>
</vehicle_profile></fleet>
<requests><request id="7" node="1"><service_time>0.25</service_time></request></requests></instance>"""


def test_a_small_file():
    day = parse_instance(XML.encode(), "small.xml")
    van, request = day.fleet[0], day.requests[0]
    assert (van.battery_kwh, van.consumption_kwh_per_km, van.hour_cost, day.speed_kmh) == (10, 0.2, 1, 50)
    assert (request.id, request.service_min, request.energy_kwh) == ("1", 15, 0)
    assert (day.depot.close_min, day.depot.recharge) == (480, False)
    assert [charging_minutes(van, day.stations[0], 0, kwh) for kwh in (8, 10)] == [30, 60]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<cx>3", "<cx>far", "node 1, cx: must be a number"),
        (">quick<", ">slow<", "no charging function for 'slow'"),
        (">0.5<", ">1.5<", "must rise"),
        (">0.5<", ">0.9<", "cannot get faster"),
        ('node="1"', 'node="9"', "request 7, node"),
        ("</instance>", "", "not valid XML"),
        ("<instance>", '<!DOCTYPE a [<!ENTITY b "c">]><instance>', "entities"),
    ],
)
def test_faults_are_named(old, new, message):
    with pytest.raises(mcv.InputError, match=message):
        parse_instance(XML.replace(old, new).encode(), "small.xml")


@needs_data
def test_the_published_files_have_the_sizes_in_their_names():
    days = [mcv.read(path) for path in (SHARED / "data" / "montoya").glob("*.xml")]
    assert len(days) == 120
    assert all(f"c{len(day.requests)}s{len(day.stations)}c" in day.name for day in days)
