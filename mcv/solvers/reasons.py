"""Why a request is left out, and what would put it in."""

import math
from collections import Counter
from collections.abc import Sequence

from mcv.model.limits import NO_ROAD
from mcv.model.wording import moment
from mcv.routes.labels import EPS
from mcv.routes.network import DEPOT
from mcv.routes.problem import Problem, Tour
from mcv.routes.router import Router


def reasons(problem: Problem, router: Router, tours: Sequence[Tour], otherwise: str) -> dict[int, str]:
    """A sentence for each request left out. `otherwise` ends it for one that an idle van could serve."""
    used = Counter(tour.van for tour in tours)
    found = {}
    for node in problem.left_out(tours):
        able = [van for van in range(len(problem.kinds)) if can_serve(router, van, node)]
        if not able:
            cause = obstacle(problem, node)
        elif any(used[van] < problem.net.vans["count"][van] for van in able):
            cause = otherwise
        elif all(problem.kinds[van].number for van in able):
            cause = "fits only on vans that have no room for it"
        else:
            types = dict.fromkeys(problem.kinds[van].type.id for van in able if not problem.kinds[van].number)
            cause = "needs one more van" + (f" of type {' or '.join(types)}" if len(problem.instance.fleet) > 1 else "")
        found[node] = f"{problem.instance.places[node].id} {cause}"
    return found


def can_serve(router: Router, van: int, node: int, thorough: bool = True) -> bool:
    """Whether a van with nothing else to do could serve the request."""
    if router.net.surcharge[van, node] == math.inf:
        return False
    return bool(router.best_tour(van, [node], thorough=False) or (thorough and router.best_tour(van, [node])))


def obstacle(problem: Problem, node: int) -> str:
    """What keeps every van from serving a request, even with nothing else to do."""
    net, instance = problem.net, problem.instance
    place = net.places[node]
    arrivals = net.vans["start_min"] + net.minutes_floor[net.vans["start"], node]
    if max(arrivals.min(), net.minutes_floor[node, DEPOT]) >= NO_ROAD:
        return "has no road to or from the depot; check its coordinates"
    if arrivals.min() > place["latest"]:
        soonest = moment(instance, math.ceil(arrivals.min() - 1e-6))
        return f"cannot be reached before {soonest}, and its window ends at {moment(instance, place['latest'])}"
    home = max(arrivals.min(), place["earliest"]) + place["service"] + net.minutes_floor[node, DEPOT]
    if home > instance.depot.close_min:
        return f"needs the depot to stay open until {moment(instance, math.ceil(home - 1e-6))}"
    battery, van = min((_least_battery(problem, van, node), van) for van in range(len(problem.kinds)))
    if battery == math.inf:
        return "cannot be served in time by any van that is left"
    of_type = f" in type {problem.kinds[van].type.id}" if len(instance.fleet) > 1 else ""
    return f"needs a battery of at least {battery:.10g} kWh{of_type}"


def broken_rule(problem: Problem, router: Router, van: int, order: Sequence[int]) -> str:
    """The first rule that serving requests in this order breaks, however the van recharges. Follows a van's name."""
    net, instance, kind = problem.net, problem.instance, problem.kinds[van]
    rates = net.rates.copy()
    rates["kwh_per_min"], rates["min_per_kwh"] = 1e9, 1e-9
    instant = Router(net._replace(rates=rates))
    time, previous = kind.start_min, kind.start
    for at, node in enumerate(order, 1):
        name, place = instance.places[node].id, net.places[node]
        time = max(time + net.minutes_floor[previous, node], place["earliest"])
        if time > place["latest"] + EPS:
            soonest, ends = moment(instance, math.ceil(time - 1e-6)), moment(instance, place["latest"])
            return f"reaches {name} at {soonest} at the earliest, after its window ends at {ends}"
        time, previous = time + place["service"], node
        if router.best_tour(van, order[:at]):
            continue
        if (home := time + net.minutes_floor[node, DEPOT]) > instance.depot.close_min + EPS:
            return f"is back from {name} at {moment(instance, math.ceil(home - 1e-6))}, after the depot closes"
        if instant.best_tour(van, order[:at]):
            return f"must recharge in order to serve {name} and get home, and has no time to"
        return f"runs out of charge: it cannot serve {name} and then reach a charger or the depot in time"
    return "cannot get back to the depot on its charge before closing time"


def _least_battery(problem: Problem, van: int, node: int) -> float:
    """By bisection, in steps of 0.1 kWh."""
    kind, vans = problem.kinds[van], problem.net.vans.copy()
    router = Router(problem.net._replace(vans=vans))

    def suffices(tenths: int) -> bool:
        vans["usable"][van] = vans["start_kwh"][van] = tenths / 10 - kind.type.reserve_kwh
        return can_serve(router, van, node)

    longest_kwh = problem.km_ceiling * kind.type.consumption_kwh_per_km + problem.net.places["kwh"][node]
    low, high = math.floor(10 * kind.type.battery_kwh), math.ceil(10 * (kind.type.reserve_kwh + longest_kwh))
    if kind.number or not suffices(high):
        return math.inf
    while high - low > 1:
        middle = min((low + high) // 2, 2 * low + 1)
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high / 10
