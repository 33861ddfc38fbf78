import threading

import pytest

import mcv
from mcv.solvers.options import Options
from mcv.studies.compare import changed_inputs
from mcv.studies.shortest_day import longest_min, shortest_day
from mcv.studies.sizing import Sizing
from mcv.studies.sweep import COLUMNS, Axis, columns, grid, run_cells
from mcv.views.workload import trade_in_words
from tests.days import assert_valid, day, request, van

OPTIONS = Options(iterations=200, threads=1)


def two_errands(**changes):
    """Each takes 50 minutes alone, and both take 100."""
    requests = [request("East", 10, kwh=5), request("West", -10, kwh=5)]
    return day(requests, [], [van(day_cost=100, hour_cost=60, **changes)], currency="$")


def test_the_shortest_longest_day_and_its_price():
    instance = two_errands()
    usual = mcv.solve(instance)
    found = shortest_day(instance, usual, OPTIONS)
    assert_valid(instance, found.plan)
    assert (longest_min(found.plan), found.proved, found.plan.status) == (pytest.approx(50), True, "feasible")
    assert "from 1 h 40 min to 50 min, for $100.00 more and 1 more van" in trade_in_words(instance, usual, found)


def test_days_are_not_shortened_by_serving_fewer():
    instance = two_errands(count=1)
    usual = mcv.solve(instance)
    assert shortest_day(instance, usual, OPTIONS).plan is usual


def test_a_sweep_gives_cost_and_margin_after_the_usual_columns():
    cells = grid([two_errands(start_kwh=35)], [Axis("battery_kwh", [70, 140]), Axis("margin_min", [0, 10])])
    run_cells(cells, OPTIONS)
    assert columns(cells) == [*COLUMNS, "cost", "margin_min"]
    assert [cell.row()["margin_min"] for cell in cells] == [0, 10, 0, 10]
    assert [cell.row()["cost"] for cell in cells] == pytest.approx([230, 230, 200, 200])
    assert columns(grid([day()], [])) == list(COLUMNS)


def test_sizing_speaks_of_money_and_allows_for_a_part_charge():
    answer = Sizing(two_errands(start_kwh=35), OPTIONS, threading.Event()).battery_ceiling()
    assert answer.value == 100
    assert answer.sentence.endswith("the day stays at $200.00.")


def test_a_comparison_names_the_rules_that_changed():
    changed = two_errands(shift_end_min=480, rest={"minutes": 30, "earliest_min": 60, "latest_min": 120})
    lines = "\n".join(changed_inputs(two_errands(), changed.replace(margin_min=5)))
    for text in ("from not set to 08:00.", "to 30 min from 01:00 to 02:00.", "from 0 to 5."):
        assert text in lines
