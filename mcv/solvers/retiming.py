"""Time given orders of stops afresh, or say which rule each one breaks."""

from collections import Counter
from itertools import pairwise

from mcv.files.orders import Order
from mcv.model.check import faults
from mcv.model.instance import Instance, Request, VanType
from mcv.model.legs import leg
from mcv.model.limits import NO_ROAD
from mcv.model.plan import Plan
from mcv.model.wording import counted, listed, moment
from mcv.routes.labels import EPS
from mcv.routes.problem import Problem
from mcv.routes.router import Router
from mcv.routes.schedule import schedule
from mcv.routes.tours import Tour


def retime(
    instance: Instance, orders: list[Order], unserved: dict[str, str], add_chargers: bool = False
) -> tuple[Plan | None, list[str]]:
    """The timed plan, if every van can drive its order, and the faults, which include requests that no van serves."""
    problem = Problem(instance)
    router = Router(problem.net)
    ways = [_ways(problem, router, order, add_chargers) for order in orders]
    broken = [
        f"van {order.number or number}: {_why_not(problem, router, order)}"
        for number, (order, tours) in enumerate(zip(orders, ways, strict=True), 1)
        if not tours
    ]
    visits = Counter(name for order in orders for name in order.ids)
    broken += [
        f"{each.id} appears {visits[each.id]} times, not once" for each in instance.requests if visits[each.id] > 1
    ]
    left_out = [each.id for each in instance.requests if not visits[each.id]]
    forgotten = [name for name in left_out if name not in unserved]
    omissions = [f"no van serves {listed(forgotten)}"] if forgotten else []
    tours = None if broken else _within_fleet(instance, ways)
    if tours is None:
        too_few = f"the fleet has too few vans that can drive these {counted(len(orders), 'route')}"
        return None, (broken or [too_few]) + omissions
    routes = [
        {"vehicle": instance.fleet[tour.van].id, "number": order.number, "stops": schedule(problem, router, tour)}
        for order, tour in zip(orders, tours, strict=True)
    ]
    plan = Plan.from_dict(
        {
            "status": "partial" if left_out else "feasible",
            "solver": "given order",
            "distance_km": round(float(sum(map(problem.km, tours))), 6),
            "vehicles": len(tours),
            "station_visits": sum(node < problem.net.first_request for tour in tours for node in tour.nodes[1:-1]),
            "routes": routes,
            "unserved": [{"id": name, "reason": unserved.get(name) or "It is not in the order."} for name in left_out],
        }
    )
    if broken := faults(instance, plan):
        return None, broken + omissions
    return plan, omissions


def _vans_for(instance: Instance, order: Order) -> list[int]:
    allowed = [at for at, van in enumerate(instance.fleet) if order.vehicle in (None, van.id)]
    return [at for at in allowed if instance.fleet[at].count != 0] or allowed


def _as_given(instance: Instance, van: int, order: Order) -> Tour:
    return Tour(van, tuple(instance.node_of[name] for name in order.ids))


def _ways(problem: Problem, router: Router, order: Order, add_chargers: bool) -> list[Tour]:
    """A tour for each type of van that can drive the order."""
    tours = []
    for van in _vans_for(problem.instance, order):
        if router.is_feasible(given := _as_given(problem.instance, van, order)):
            tours.append(given)
        elif add_chargers and (recharged := router.best_tour(van, problem.order(given))):
            tours.append(router.without_idle_stops(recharged))
    return tours


def _within_fleet(instance: Instance, ways: list[list[Tour]]) -> list[Tour] | None:
    """A van for each route. A route gives up its type to another if it can take a different one."""
    chosen: dict[int, Tour] = {}

    def place(route: int, tried: set[int]) -> bool:
        for tour in ways[route]:
            if tour.van in tried:
                continue
            tried.add(tour.van)
            holders, count = [at for at in chosen if chosen[at].van == tour.van], instance.fleet[tour.van].count
            if count is None or len(holders) < count or any(place(holder, tried) for holder in holders):
                chosen[route] = tour
                return True
        return False

    return [chosen[at] for at in range(len(ways))] if all(place(at, set()) for at in range(len(ways))) else None


def _why_not(problem: Problem, router: Router, order: Order) -> str:
    """For the type of van that gets furthest."""
    instance = problem.instance
    tours = [_as_given(instance, van, order) for van in _vans_for(instance, order)]
    tour = max(tours, key=lambda each: len(router.labels(each)))
    van, failed_at = instance.fleet[tour.van], order.ids[len(router.labels(tour))]
    cause = _plain_cause(instance, van, order.ids) or f"cannot both recharge enough and be in time, from {failed_at} on"
    if len(tours) > 1:
        cause = f"no type of van can drive it; {van.id} {cause}"
    if recharged := router.best_tour(tour.van, problem.order(tour)):
        recharged = router.without_idle_stops(recharged)
        cause += (
            f". With other recharging stops it works: {', '.join(instance.places[at].id for at in recharged.nodes)}"
        )
    return cause


def _plain_cause(instance: Instance, van: VanType, ids: list[str]) -> str | None:
    """What goes wrong even if every charger fills the battery in no time."""
    time, kwh = instance.depot.open_min, van.battery_kwh
    for at, (origin, name) in enumerate(pairwise(ids), 2):
        place, (km, minutes) = instance.place(name), leg(instance, origin, name)
        if km >= NO_ROAD:
            return f"has no road from {origin} to {name}"
        time, kwh = time + minutes, kwh - km * van.consumption_kwh_per_km
        reserve = f" and keep its reserve of {van.reserve_kwh:g} kWh" if van.reserve_kwh else ""
        if kwh < van.reserve_kwh - EPS:
            return f"has {van.reserve_kwh - kwh:.2f} kWh too little to reach {name} from {origin}{reserve}"
        if isinstance(place, Request):
            if time > place.latest_min + EPS:
                arrives, closes = moment(instance, time), moment(instance, place.latest_min)
                return f"reaches {name} at {arrives} at the earliest, after its window closes at {closes}"
            time, kwh = max(time, place.earliest_min) + place.service_min, kwh - place.total_kwh
            if kwh < van.reserve_kwh - EPS:
                return f"has {van.reserve_kwh - kwh:.2f} kWh too little to serve {name}{reserve}"
        elif at == len(ids) and time > instance.depot.close_min + EPS:
            back, closes = moment(instance, time), moment(instance, instance.depot.close_min)
            return f"returns at {back} at the earliest, after the depot closes at {closes}"
        elif name != instance.depot.id or instance.depot.recharge:
            kwh = van.battery_kwh
    return None
