"""Replay a plan against its instance. Shares no code with the solvers, so that it can catch them."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise

from mcv.model.instance import Depot, Instance, Request, Station, VanType
from mcv.model.plan import Dispatch, Plan, Route, Stop
from mcv.model.wording import moment

SLACK = 1e-3


def faults(instance: Instance, plan: Plan) -> list[str]:
    """Every rule that the plan breaks, in words. Empty for a valid plan."""
    if strangers := list(_unknown_names(instance, plan)):
        return strangers
    if plan.dispatch:
        instance = as_dispatched(instance, plan.dispatch.late, plan.dispatch.back_by_min)
    found = [
        f"van {number}: {fault}" for number, route in plan.numbered().items() for fault in route_faults(instance, route)
    ]
    return found + list(_day_faults(instance, plan))


def as_dispatched(instance: Instance, start_by: Mapping[str, float], back_by_min: float | None) -> Instance:
    """The day with the lateness that a re-plan declares: some windows, and closing time, end later."""
    if not start_by and back_by_min is None:
        return instance
    requests = [
        each.model_copy(update={"latest_min": max(each.latest_min, start_by.get(each.id, 0))})
        for each in instance.requests
    ]
    depot = instance.depot.model_copy(update={"close_min": max(instance.depot.close_min, back_by_min or 0)})
    return instance.replace(requests=requests, depot=depot)


def leg(instance: Instance, origin: str, destination: str) -> tuple[float, float]:
    """Kilometres and minutes between two places."""
    if origin == destination:
        return 0.0, 0.0
    if instance.matrix:
        cell = instance.node_of[origin], instance.node_of[destination]
        return float(instance.matrix.distance_km[cell]), float(instance.matrix.time_min[cell])
    a, b = ([getattr(instance.place(end), axis) for axis in instance.axes] for end in (origin, destination))
    if instance.coordinates == "latlon":
        half_chord = math.dist(_on_unit_sphere(*a), _on_unit_sphere(*b)) / 2
        km = 2 * 6371.0088 * math.asin(min(half_chord, 1.0)) * instance.detour_factor
    else:
        km = math.dist(a, b)
    assert instance.speed_kmh is not None
    return km, km / instance.speed_kmh * 60


def route_km(instance: Instance, route: Route) -> float:
    return sum(leg(instance, a.id, b.id)[0] for a, b in pairwise(route.stops))


def _on_unit_sphere(lat: float, lon: float) -> tuple[float, float, float]:
    north, east = math.radians(lat), math.radians(lon)
    return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)


def _unknown_names(instance: Instance, plan: Plan) -> Iterator[str]:
    types, requests = {van.id for van in instance.fleet}, {request.id for request in instance.requests}
    for number, route in plan.numbered().items():
        if route.vehicle not in types:
            yield f"van {number}: the fleet has no type {route.vehicle}"
        for stop in route.stops:
            if stop.id not in instance.node_of:
                yield f"van {number}: the instance has no place {stop.id}"
    yield from (f"unserved: the instance has no request {each.id}" for each in plan.unserved if each.id not in requests)


def route_faults(instance: Instance, route: Route) -> Iterator[str]:
    depot, stops = instance.depot, route.stops
    if len(stops) < 2 or stops[0].id != depot.id or stops[-1].id != depot.id:
        yield "does not start and end at the depot"
        return
    yield from stop_faults(instance, route)
    if stops[-1].arrive_min > depot.close_min + SLACK and not route.out_of_service:
        yield f"returns at {moment(instance, stops[-1].arrive_min)}, after the depot closes"


def stop_faults(instance: Instance, route: Route) -> Iterator[str]:
    """For a whole route, or for its first part."""
    van, stops = instance.van_type(route.vehicle), route.stops[:-1] if route.out_of_service else route.stops
    if route.stops[0].depart_min < instance.depot.open_min - SLACK:
        yield "leaves before the depot opens"
    if abs(route.stops[0].depart_kwh - van.battery_kwh) > SLACK:
        yield "does not leave with a full battery"
    for before, stop in pairwise(stops):
        place, lost = instance.place(stop.id), stop.lost_kwh or 0
        as_planned = stop.model_copy(update={"depart_kwh": stop.depart_kwh + lost}) if lost else stop
        yield from _arrival_faults(instance, van, before, stop)
        if lost < 0:
            yield f"finds charge from nowhere at {stop.id}"
        # A report of missing charge can leave a van under its reserve; it must then go no further.
        if stop.depart_kwh < van.reserve_kwh - SLACK and not (lost and route.out_of_service and stop is stops[-1]):
            yield f"leaves {stop.id} below its reserve of {van.reserve_kwh:g} kWh"
        if isinstance(place, Station):
            yield from _charging_faults(van, place, as_planned)
        elif isinstance(place, Request) and not stop.passed:
            yield from _service_faults(instance, place, as_planned)
        elif abs(as_planned.depart_kwh - stop.arrive_kwh) > SLACK or stop.depart_min < stop.start_min - SLACK:
            yield f"passes {stop.id}, yet its charge or time there does not add up"


def _arrival_faults(instance: Instance, van: VanType, before: Stop, stop: Stop) -> Iterator[str]:
    km, minutes = leg(instance, before.id, stop.id)
    if stop.arrive_min < before.depart_min + minutes - SLACK:
        yield f"reaches {stop.id} sooner than it can drive there"
    if stop.start_min < stop.arrive_min - SLACK:
        yield f"starts at {stop.id} before it arrives"
    expected = before.depart_kwh - km * van.consumption_kwh_per_km
    if abs(stop.arrive_kwh - expected) > SLACK:
        yield f"reaches {stop.id} with {expected:.2f} kWh, not {stop.arrive_kwh:.2f}"
    if stop.arrive_kwh < van.reserve_kwh - SLACK:
        yield f"falls below its reserve of {van.reserve_kwh:g} kWh at {stop.id}"
    if stop.depart_kwh > van.battery_kwh + SLACK:
        yield f"holds more than its battery can at {stop.id}"


def _service_faults(instance: Instance, request: Request, stop: Stop) -> Iterator[str]:
    if not request.earliest_min - SLACK <= stop.start_min <= request.latest_min + SLACK:
        yield f"serves {stop.id} at {moment(instance, stop.start_min)}, outside its window"
    if stop.depart_min - stop.start_min < request.service_min - SLACK:
        yield f"cuts the service at {stop.id} short"
    if abs(stop.arrive_kwh - stop.depart_kwh - request.total_kwh) > SLACK:
        yield f"hands over {stop.arrive_kwh - stop.depart_kwh:.2f} kWh at {stop.id}, not {request.total_kwh:g}"


def _charging_faults(van: VanType, station: Station, stop: Stop) -> Iterator[str]:
    gained = stop.depart_kwh - stop.arrive_kwh
    if gained < -SLACK:
        yield f"loses charge at {stop.id}"
    if isinstance(station, Depot) and not station.recharge and gained > SLACK:
        yield f"recharges at {stop.id}, which has no charger"
    power = min(van.recharge_kw, station.power_kw or math.inf)
    if stop.depart_min - stop.start_min < max(gained, 0) / power * 60 - SLACK:
        yield f"recharges at {stop.id} faster than {power:g} kW"


def _dispatch_faults(plan: Plan, dispatch: Dispatch) -> Iterator[str]:
    for number, route in plan.numbered().items():
        for stop in route.stops:
            if dispatch.pins.get(stop.id, number) != number and not stop.passed:
                yield f"van {number}: serves {stop.id}, which is pinned to van {dispatch.pins[stop.id]}"
            gains = stop.depart_kwh > stop.arrive_kwh + SLACK
            if gains and stop.id in dispatch.stations_out and stop.start_min > dispatch.now_min + SLACK:
                yield f"van {number}: recharges at {stop.id}, which is out of order"


def _day_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    mentions = Counter(stop.id for route in plan.routes for stop in route.stops if not stop.passed)
    mentions.update(each.id for each in plan.unserved)
    for request in instance.requests:
        if mentions[request.id] != 1:
            yield f"{request.id} appears {mentions[request.id]} times, not once"
    if plan.dispatch:
        yield from _dispatch_faults(plan, plan.dispatch)
    used = Counter(route.vehicle for route in plan.routes)
    for van in instance.fleet:
        if van.count is not None and used[van.id] > van.count:
            yield f"uses {used[van.id]} vans of type {van.id}, but there are {van.count}"
    km = sum(route_km(instance, route) for route in plan.routes)
    if abs(km - plan.distance_km) > SLACK:
        yield f"the routes add up to {km:.3f} km, not {plan.distance_km:.3f}"
    if plan.vehicles != len(plan.routes):
        yield f"has {len(plan.routes)} routes, but says {plan.vehicles} vans"
    if plan.unserved and plan.status in ("optimal", "feasible"):
        yield f"says {plan.status}, but leaves requests out"
    if plan.lower_bound_km is not None and plan.lower_bound_km > km + SLACK:
        yield "is shorter than its own lower bound"
