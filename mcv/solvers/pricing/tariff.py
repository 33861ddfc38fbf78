"""The day as pricing sees it: a cost and a load for each leg. Rules that labels cannot carry are relaxed."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcv.routes.labels import EPS
from mcv.routes.network import Network, leg_tables, without_batteries
from mcv.routes.problem import Problem
from mcv.routes.tours import Tour

_MOST_CHARGERS = 120


class Tariff(NamedTuple):
    """For one kind of van, with tables by node and next node.

    The load is whichever plain sum limits a route: cargo, energy on a day without chargers, or minutes at work.
    """

    net: Network
    van: int
    cost: np.ndarray
    fixed: float
    load: np.ndarray
    most_load: float


def relaxed_net(problem: Problem) -> Network | None:
    """A network on which no plan of the day costs more. None if stations that are left out could be short cuts."""
    net = problem.net._replace(rules=None)
    if problem.lacks_stations and (problem.instance.matrix or (problem.by_cost and problem.whole.has_hills)):
        return None
    if not problem.lacks_stations and len(net.chargers) <= _MOST_CHARGERS:
        return net
    return without_batteries(net)


def tariff_for(problem: Problem, net: Network, van: int, plan: Sequence[Tour]) -> Tariff:
    kind, places = net.vans[van], net.places
    minutes, kwh = leg_tables(net, van)
    busy, kwh = minutes + places["service"], kwh + places["kwh"]
    cost, fixed, longest = kind["per_km"] * net.km + net.surcharge[van], float(kind["fixed"]), math.inf
    if rules := problem.net.rules:
        terms, longest = rules.terms[van], problem.kinds[van].type.max_route_min or math.inf
        cost = cost + terms["weight"] * terms["per_min"] * busy
        per_kwh, free_kwh = _energy_floor(problem, van, plan)
        drawn = net.km * problem.net.vans["kwh_per_km"][van] + problem.net.places["kwh"]
        cost, fixed = cost + per_kwh * drawn, fixed - per_kwh * free_kwh
    if kind["cargo_limit"] < math.inf:
        return Tariff(net, van, cost, fixed, np.broadcast_to(places["cargo"], cost.shape), kind["cargo_limit"] + EPS)
    if not len(net.chargers) and kwh.any():
        return Tariff(without_batteries(net, True), van, cost, fixed, kwh, kind["start_kwh"] + EPS)
    return Tariff(net, van, cost, fixed, busy, longest + 1e-5)


def _energy_floor(problem: Problem, van: int, plan: Sequence[Tour]) -> tuple[float, float]:
    """A price, and the kWh of a route that do not pay it. Where zero is a floor too, the plan shows which is higher."""
    kind, per_kwh = problem.net.vans[van], float(problem.net.rules.cheapest[van, -1])
    if problem.lacks_stations and problem.by_cost:
        cheapest = min(site.price_per_kwh for site in (problem.whole.depot, *problem.whole.stations))
        per_kwh = cheapest - problem.whole.depot.price_per_kwh
    if per_kwh < 0:  # it then pays to come home full
        return per_kwh, kind["start_kwh"] - kind["usable"]
    lacking = sum(
        problem.net.places["kwh"][list(tour.nodes)].sum() + problem.km(tour) * kind["kwh_per_km"] - kind["start_kwh"]
        for tour in plan
        if tour.van == van
    )
    return per_kwh if lacking > 0 else 0.0, kind["start_kwh"]


def grain(tariffs: Sequence[Tariff], penalties: np.ndarray) -> float:
    """A step of which every plan's cost is a multiple, or 0."""
    costs = np.concatenate([penalties, *([each.fixed, *each.cost[np.isfinite(each.cost)]] for each in tariffs)])
    steps = (step for step in (1.0, 0.1, 0.01) if np.abs(costs - step * np.rint(costs / step)).max() < 1e-9)
    return next(steps, 0.0)
