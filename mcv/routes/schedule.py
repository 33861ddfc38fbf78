"""Turn an order of stops into times and charges.

A van is home as early as it can be, leaves the depot as late as allows that, takes no more charge than it needs, and
takes it at faster chargers rather than slower ones.
"""

from itertools import pairwise

import numpy as np

from mcv.model.errors import SolverError
from mcv.model.plan import DECIMALS, Stop
from mcv.routes.labels import EPS, KWH, SPARE, TIME, latest_start
from mcv.routes.network import DEPOT
from mcv.routes.problem import Problem, Tour
from mcv.routes.router import Router


def schedule(problem: Problem, router: Router, tour: Tour) -> list[Stop]:
    net, kind = problem.net, problem.kinds[tour.van]
    labels = router.labels(tour)
    if len(labels) < len(tour.nodes):
        raise SolverError("A solver returned a route that cannot be driven.")
    time = kind.start_min
    if kind.start == DEPOT and kind.start_kwh == kind.type.battery_kwh and not net.fills_up:
        time = max(time, latest_start(net, tour.van, np.array(tour.nodes), labels.copy(), labels[-1, TIME]))
        later = router.labels(tour, time)
        time, labels = (time, later) if len(later) == len(labels) else (kind.start_min, labels)

    stops, kwh = [], kind.start_kwh
    for at, (node, gain) in enumerate(zip(tour.nodes, _gains(problem, tour, labels), strict=True)):
        start, stay = time, 0.0
        if at:
            place, leg = net.places[node], (tour.nodes[at - 1], node)
            time += net.minutes[leg]
            kwh -= net.km[leg] * kind.type.consumption_kwh_per_km
            start, stay, gain = max(time, place["earliest"]), place["service"], gain - place["kwh"]
        if gain > 0:
            stay = gain * net.rates[tour.van, net.tier[tour.van, node]]["min_per_kwh"]
        figures = (round(float(figure), DECIMALS) + 0.0 for figure in (time, start, start + stay, kwh, kwh + gain))
        names = ("arrive_min", "start_min", "depart_min", "arrive_kwh", "depart_kwh")
        stops.append(Stop.from_dict({"id": problem.instance.places[node].id, **dict(zip(names, figures, strict=True))}))
        time, kwh = start + stay, kwh + gain
    return stops


def _gains(problem: Problem, tour: Tour, labels: np.ndarray) -> list[float]:
    """The kWh to take on at each stop, settled from the last stop back."""
    net, van, nodes = problem.net, tour.van, tour.nodes
    per_km = net.vans["kwh_per_km"][van]
    used = [0.0] + [net.km[a, b] * per_km + net.places["kwh"][b] for a, b in pairwise(nodes)]
    if net.fills_up:
        return [0.0, *(np.diff(labels[:-1, KWH]) + used[1:-1]).round(9).tolist(), 0.0]
    unaided = net.vans["start_kwh"][van] - np.cumsum(used)
    gains = [0.0] * len(nodes)
    need, by_min = max(unaided[-1], 0.0), labels[-1, TIME]
    for at in range(len(nodes) - 1, 0, -1):
        node, leg = nodes[at], (nodes[at - 1], nodes[at])
        tier = net.tier[van, node]
        if tier >= 0 and at < len(nodes) - 1:
            times, charges = _curve(net.rates[van], labels[at - 1])
            wanted = min(need, _from_faster_chargers(problem, tour, used, at))
            pace = net.rates[van, tier]["min_per_kwh"]
            held = _nearest_in_time(times + net.minutes[leg], charges - used[at], wanted, need, pace, by_min)
            gains[at], need, by_min = need - held, held, by_min - (need - held) * pace
        elif node >= net.first_request:
            by_min = min(by_min - net.places["service"][node], net.places["latest"][node])
        need, by_min = need + used[at], by_min - net.minutes[leg]
    if need > unaided[0] + EPS and net.tier[van, nodes[0]] >= 0:
        gains[0] = need - unaided[0]
    return gains


def _curve(rates: np.ndarray, label: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The corners of a label's curve: when the van can leave with how much charge."""
    spare = label[SPARE:]
    return np.cumsum([label[TIME], *(spare * rates["min_per_kwh"])]), np.cumsum([label[KWH], *spare])


def _from_faster_chargers(problem: Problem, tour: Tour, used: list[float], at: int) -> float:
    """The charge on reaching a charger after filling up at every faster one and taking the least at the others."""
    tiers, van = problem.net.tier[tour.van], problem.net.vans[tour.van]
    kwh = van["start_kwh"]
    for before in range(at):
        if 0 <= tiers[tour.nodes[before]] < tiers[tour.nodes[at]]:
            kwh = van["usable"]
        kwh = max(kwh - used[before + 1], 0.0)
    return kwh


def _nearest_in_time(
    times: np.ndarray, charges: np.ndarray, wanted: float, need: float, pace: float, by_min: float
) -> float:
    """The charge on arrival nearest to `wanted` from which the van can leave with `need` by `by_min`."""
    most = max(min(need, charges[-1]), 0.0)
    wanted = min(wanted, most)

    def lateness(held: float) -> float:
        return float(np.interp(held, charges, times)) + (need - held) * pace - by_min

    if lateness(wanted) <= EPS:
        return wanted
    # Lateness is convex in the charge held, so walk from `wanted` towards its lowest corner.
    corners = np.clip([0.0, *charges], 0.0, most).tolist()
    best = min(corners, key=lateness)
    on_the_way = [held for held in corners if min(wanted, best) <= held <= max(wanted, best)]
    for late, held in pairwise([wanted, *sorted(on_the_way, key=lambda held: abs(held - wanted))]):
        if lateness(held) <= EPS:
            share = min(lateness(late) / (lateness(late) - lateness(held)), 1.0)
            return late + (held - late) * share
    return best
