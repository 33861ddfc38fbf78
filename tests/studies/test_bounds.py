import pytest

import mcv
from days import day, request
from mcv.solvers.assembly import checked_plan
from mcv.solvers.budget import Standing
from mcv.studies.bounds import verdict, verdict_so_far, with_bound_of
from mcv.views.summary import verdict_in_full
from mcv.work.workspace import Workspace


@pytest.fixture(scope="module")
def plans():
    """The day, its best plan of 40 km, and one of 60 km."""
    near, far = request("C1", 10, kwh=1), request("C2", 20, kwh=1)
    instance = day([near, far])
    apart = [mcv.solve(day([each])).routes[0] for each in (near, far)]
    return instance, mcv.solve(instance), checked_plan(instance, apart, [])


def test_a_worse_plan_gets_the_bound_but_not_the_proof(plans):
    instance, best, worse = plans
    bounded = with_bound_of(instance, worse, best)
    assert (bounded.routes, bounded.proved, bounded.lower_bound_km) == (worse.routes, False, 40)
    assert (verdict(worse), verdict(bounded)) == ("No bound yet", "At most 50.0% above the best")
    assert with_bound_of(instance, checked_plan(instance, best.routes, []), best).status == "optimal"


def test_a_bound_for_fewer_vans_says_nothing_of_more(plans):
    instance, *both = plans
    best, worse = (plan.model_copy(update={"objective": "vehicles"}) for plan in both)
    assert with_bound_of(instance, worse, best) is worse
    assert verdict_so_far(worse, Standing(0, 1, 40, bound=39)) == "No bound yet"
    assert "not yet proved that fewer vans" in verdict_in_full(worse)


def test_a_bound_in_words_is_rounded_down(plans):
    instance, best, _ = plans
    assert "is under 39.9 km" in verdict_in_full(checked_plan(instance, best.routes, [], bound=39.99))


def test_only_the_solvers_own_unsaved_plan_may_be_replaced(plans):
    instance, best, worse = plans
    assert Workspace(instance, provisional=worse).may_replace(worse)
    assert not Workspace(instance, provisional=best).may_replace(worse)
    assert not Workspace(instance).may_replace(worse)
    assert not Workspace(instance, provisional=worse, scenario=("id",)).may_replace(worse)
