"""Carry a plan over to a problem that may have changed."""

from collections import Counter
from collections.abc import Sequence

from mcv.model.plan import Plan
from mcv.routes.problem import Problem, Tour
from mcv.routes.router import Router


def tours_from(problem: Problem, plan: Plan) -> list[Tour]:
    """As much of the plan as still works. Places and vans that the problem lacks are passed over."""
    router, node_of = Router(problem.net), problem.instance.node_of
    kind_of = {kind.type.id: van for van, kind in enumerate(problem.kinds)}
    waiting, used, tours = set(problem.requests), Counter[int](), []
    for route in plan.routes:
        van = kind_of.get(route.vehicle, 0)
        nodes = [node_of[stop.id] for stop in route.stops[1:-1] if stop.id in node_of]
        if used[van] < problem.net.vans["count"][van] and (tour := salvage(problem, router, van, nodes, waiting)):
            tours.append(router.best_tour(van, problem.order(tour), problem.km(tour) - 1e-6, thorough=False) or tour)
            used[van] += 1
            waiting.difference_update(tour.nodes)
    return tours


def salvage(problem: Problem, router: Router, van: int, nodes: Sequence[int], waiting: set[int]) -> Tour | None:
    """A tour that serves those of the stops that are waiting and still fit, in the same order."""
    order = list(dict.fromkeys(node for node in nodes if node in waiting))
    kept = [node for node in nodes if node in waiting or problem.net.tier[van, node] >= 0]
    as_it_was = Tour(van, (problem.kinds[van].start, *kept, 0))
    if order and problem.order(as_it_was) == order and router.is_feasible(as_it_was):
        return as_it_was
    if order and (whole := router.best_tour(van, order, thorough=False)):
        return whole
    tour = None
    for node in order:
        tour = router.best_tour(van, [*(problem.order(tour) if tour else ()), node], thorough=False) or tour
    return tour
