"""Re-plan the rest of a day."""

import threading
from collections.abc import Callable
from dataclasses import replace

from mcv.dispatch.events import Events
from mcv.dispatch.situation import Situation
from mcv.instance import Instance
from mcv.options import Options
from mcv.plan import Plan
from mcv.routing.problem import Tour
from mcv.solvers.budget import Budget, Progress
from mcv.solvers.insertion import insert_all
from mcv.solvers.search import solve_search
from mcv.solving import begin

REPLAN_SECONDS = 1.2
# Reshuffling must save more than both of these, of the distance still to drive.
_WORTH_KM, _WORTH_SHARE = 1.0, 0.02


def replan(instance: Instance, plan: Plan, now: float, time_limit: float | None = None) -> Plan:
    """A whole-day plan for the changed instance that keeps all that `plan` has done by `now`."""
    return replan_with(instance, plan, now, Events(), Options(time_limit=time_limit))


def replan_with(
    instance: Instance,
    plan: Plan,
    now: float,
    events: Events,
    options: Options,
    stop: threading.Event | None = None,
    report: Callable[[Progress], None] = lambda _: None,
) -> Plan:
    if not options.iterations:
        options = replace(options, time_limit=options.time_limit or REPLAN_SECONDS)
    budget = begin("search", options, stop, report)
    situation = Situation(instance, plan, now, events)
    result = situation.whole_day(best_tours(situation, options, budget))
    return result.model_copy(update={"runtime_s": round(budget.elapsed, 3)})


def best_tours(situation: Situation, options: Options, budget: Budget) -> list[Tour]:
    """The least change that serves what it can, unless the search finds something clearly better."""
    problem, kept = situation.problem, situation.unchanged_tours()
    modest = insert_all(problem, situation.router, kept, problem.left_out(kept), budget.share(budget.remaining / 2))
    found = solve_search(problem, budget, options.seed, options.threads, options.iterations, modest).tours or []
    if problem.cost(modest) - problem.cost(found) <= max(_WORTH_KM, _WORTH_SHARE * sum(map(problem.km, modest))):
        return modest
    same = {(tour.van, *problem.order(tour)): tour for tour in modest}
    return [same.get((tour.van, *problem.order(tour)), tour) for tour in found]
