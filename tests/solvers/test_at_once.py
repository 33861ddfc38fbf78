import pytest

from days import day, request, station, van
from mcv.solvers.options import Options
from mcv.solvers.solve import at_once


@pytest.mark.parametrize(
    ("stations", "hour_cost", "solver", "searches_first"),
    [(30, 25, "auto", True), (3, 25, "auto", False), (30, 0, "auto", False), (30, 25, "exact", False)],
)
def test_a_small_day_waits_for_its_proof_only_if_that_is_quick(stations, hour_cost, solver, searches_first):
    chargers = [station(f"S{at}", at, 1) for at in range(stations)]
    instance = day([request("C1", 10), request("C2", -10)], chargers, [van(hour_cost=hour_cost)])
    first = at_once(instance, Options(solver))
    assert first == (Options("search", time_limit=1.0) if searches_first else None)
