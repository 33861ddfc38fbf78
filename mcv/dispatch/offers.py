"""Changes that a dispatcher weighs before accepting: taking a new request, and moving one by hand."""

import math
from typing import NamedTuple

from mcv.dispatch.events import Events
from mcv.dispatch.replanning import best_tours
from mcv.dispatch.situation import Situation
from mcv.errors import InputError
from mcv.explain import broken_rule, reasons
from mcv.instance import Instance
from mcv.options import Options
from mcv.plan import Plan
from mcv.routing.problem import Tour
from mcv.routing.router import Router
from mcv.solvers.budget import Budget
from mcv.solvers.insertion import insertions, with_insertion
from mcv.wording import moment

_MOST_OFFERS = 3
_RESHUFFLE_S = 0.4


class Offer(NamedTuple):
    van: int
    start_min: float
    added_km: float
    plan: Plan
    reshuffles: bool = False


class Quote(NamedTuple):
    offers: list[Offer]
    refusal: str = ""
    earliest_min: int | None = None  # with no offers: the earliest start that could be promised


def quote(instance: Instance, plan: Plan, now: float, name: str) -> Quote:
    """Ways to serve a request that the instance has and the plan lacks, without dropping any other."""
    situation, node = Situation(instance, plan, now), instance.node_of[name]
    problem, tours = situation.problem, situation.unchanged_tours()
    ways = sorted(insertions(problem, situation.router, tours, node), key=lambda way: way.added_cost)
    if ways:
        return Quote([_offer(situation, with_insertion(tours, way), name) for way in ways[:_MOST_OFFERS]])
    refusal = reasons(problem, situation.router, tours, "does not fit into any van's day")[node]
    if any(situation.router.best_tour(van, [node], thorough=False) for van in range(len(problem.kinds))):
        reshuffled = best_tours(situation, Options(), Budget(_RESHUFFLE_S))
        if set(problem.left_out(reshuffled)) <= set(problem.left_out(tours)) - {node}:
            return Quote([_offer(situation, reshuffled, name)._replace(reshuffles=True)])
    return Quote([], refusal, _earliest_promise(situation, tours, node))


def _offer(situation: Situation, tours: list[Tour], name: str) -> Offer:
    plan = situation.whole_day(tours)
    van, stop = next(
        (number, stop)
        for number, route in plan.numbered().items()
        for stop in route.stops
        if stop.id == name and not stop.passed
    )
    return Offer(van, stop.start_min, plan.distance_km - situation.plan.distance_km, plan)


def _earliest_promise(situation: Situation, tours: list[Tour], node: int) -> int | None:
    """The least extension of the window, in whole minutes, with which the request fits in."""
    net = situation.problem.net
    places = net.places.copy()
    router = Router(net._replace(places=places))

    def fits(latest: int) -> bool:
        places["latest"][node] = latest
        return any(insertions(situation.problem, router, tours, node))

    low, high = math.floor(net.places["latest"][node]), math.floor(situation.instance.depot.close_min)
    if high <= low or not fits(high):
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high


def move(instance: Instance, plan: Plan, now: float, name: str, number: int, position: int | None, pin: bool) -> Offer:
    """Put a request on a van, after `position` of its other waiting requests or else where it fits best.

    Raises InputError with the broken rule if that cannot be done.
    """
    situation = Situation(instance, plan, now, Events(pins={name: number}))
    problem, router, node, van = (
        situation.problem,
        situation.router,
        instance.node_of[name],
        situation.kind_of.get(number),
    )
    if node not in problem.requests:
        raise InputError(f"{name} cannot be moved: by {moment(instance, now)} a van has set off for it.")
    if van is None:
        raise InputError(f"Van {number} is out of service.")
    tours = situation.unchanged_tours()
    others = [tour for tour in tours if tour.van != van]
    order = [each for tour in tours if tour.van == van for each in problem.order(tour) if each != node]
    positions = range(len(order) + 1) if position is None else [min(position, len(order))]
    orders = [[*order[:at], node, *order[at:]] for at in positions]
    tour = min(filter(None, (router.best_tour(van, each) for each in orders)), key=problem.km, default=None)
    if tour is None:
        due = sum(problem.net.places["latest"][each] < problem.net.places["latest"][node] for each in order)
        nowhere = f"{name} fits nowhere in van {number}'s day. In the order of the windows: " * (len(orders) > 1)
        raise InputError(
            f"{nowhere}Van {number} {broken_rule(problem, router, van, orders[min(due, len(orders) - 1)])}."
        )
    if not pin:
        del situation.pins[name]
    offer = _offer(situation, [*others, tour], name)
    if lost := {each.id for each in offer.plan.unserved} - {each.id for each in plan.unserved}:
        raise InputError(f"Without {name} its present van could not serve {', '.join(sorted(lost))}.")
    return offer
