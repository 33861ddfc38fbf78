"""The rest of the day as a problem for the usual solvers, and their tours as a whole-day plan again."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from mcv.assembly import checked_plan
from mcv.check import route_faults
from mcv.dispatch.events import Events, holds_of, vans_after
from mcv.dispatch.past import Van, require_belonging
from mcv.errors import InputError
from mcv.explain import reasons
from mcv.instance import Instance, Request, Station
from mcv.plan import DECIMALS, Dispatch, Plan, Route, Unserved
from mcv.routing.problem import Kind, Problem, Tour
from mcv.routing.router import Router
from mcv.schedule import schedule
from mcv.solvers.start import salvage
from mcv.wording import moment

_MOVE_COST = 0.5  # in mean legs: what giving a request to another driver must save


class Situation:
    """Kinds are the vans in service, one each, and then the spare vans of each type."""

    def __init__(self, instance: Instance, plan: Plan, now: float, events: Events | None = None) -> None:
        # Stops are rounded, and one that ends at `now` must not seem to have ended before it.
        now = round(now, DECIMALS)
        self.instance, self.plan, self.now, self.events = instance, plan, now, events or Events()
        self.before = plan.dispatch or Dispatch()
        self._require_sound_input()
        self.vans = vans_after(instance, plan, now, self.events)
        self.closed = tuple(dict.fromkeys([*self.before.stations_out, *self.events.stations_out]))
        self.problem = self._rest_of_the_day()
        self.router = Router(self.problem.net)
        if stranded := self._stranded():
            self.vans |= {van.number: replace(van, out_of_service=True) for van in stranded}
            self.problem = self._rest_of_the_day()
            self.router = Router(self.problem.net)
        self.kind_of = {kind.number: van for van, kind in enumerate(self.problem.kinds) if kind.number}
        self.owner = {
            stop.id: number for number, route in plan.numbered().items() for stop in route.stops if not stop.passed
        }
        self.accepted = {
            node
            for node in self.problem.requests
            if (name := instance.places[node].id) in self.owner or name in self.before.dropped
        }
        self.pins = {
            name: number
            for name, number in (self.before.pins | self.events.pins).items()
            if number in self.kind_of and instance.node_of.get(name) in self.problem.requests
        }
        self._set_costs()

    def _require_sound_input(self) -> None:
        instance, depot, now = self.instance, self.instance.depot, self.now
        if not depot.open_min <= now <= depot.close_min:
            hours = f"{moment(instance, depot.open_min)} to {moment(instance, depot.close_min)}"
            raise InputError(f"now: {moment(instance, now) if math.isfinite(now) else now} is outside the day, {hours}")
        if now < self.before.now_min:
            raise InputError(
                f"now: the plan was last changed at {moment(instance, self.before.now_min)}, and time cannot go back"
            )
        require_belonging(instance, self.plan, now)
        for names, kind, noun in (self.events.stations_out, Station, "station"), (self.events.pins, Request, "request"):
            for name in names:
                if name not in instance.node_of or not isinstance(instance.place(name), kind):
                    raise InputError(f"There is no {noun} {name}.")

    def _rest_of_the_day(self) -> Problem:
        instance, vans = self.instance, self.vans.values()
        served = [
            stop.id
            for van in vans
            for stop in van.fixed_stops(self.now)
            if not stop.passed and isinstance(instance.place(stop.id), Request)
        ]
        if len(done := set(served)) < len(served):
            raise InputError(f"The plan serves {Counter(served).most_common(1)[0][0]} more than once.")
        known, spare = Counter(van.type.id for van in vans), []
        for each in instance.fleet:
            if each.count is not None and known[each.id] > each.count:
                raise InputError(
                    f"The plan has {known[each.id]} vans of type {each.id}, and the instance only {each.count}. "
                    "Keep the count, and take a van out of service instead."
                )
            count = None if each.count is None else each.count - known[each.id]
            spare.append(replace(Kind.at_depot(each, self.now), count=count))
        kinds = [van.kind(instance) for van in vans if not van.out_of_service]
        waiting = [instance.node_of[each.id] for each in instance.requests if each.id not in done]
        closed = [instance.node_of[name] for name in self.closed if name in instance.node_of]
        return Problem(instance, self.plan.objective, kinds + spare, waiting, closed)

    def _stranded(self) -> list[Van]:
        """Vans that are out and cannot get home within the rules, even by their planned route."""
        stranded = []
        for van, kind in enumerate(self.problem.kinds):
            if kind.number and self.vans[kind.number].past and not self._is_home(self.vans[kind.number]):
                below_reserve = kind.start_kwh < kind.type.reserve_kwh - 1e-5
                if below_reserve or not (self.router.best_tour(van, []) or self._as_planned(van, kind.number)):
                    stranded.append(self.vans[kind.number])
        return stranded

    def _is_home(self, van: Van) -> bool:
        last = van.past[-1]
        in_order = (
            last.arrive_min <= self.instance.depot.close_min + 1e-5 and last.depart_kwh >= van.type.reserve_kwh - 1e-5
        )
        return last.id == self.instance.depot.id and in_order

    def _set_costs(self) -> None:
        problem, net = self.problem, self.problem.net
        net.places["penalty"][list(self.accepted)] *= len(problem.requests) + 1
        legs = sum(len(route.stops) - 1 for route in self.plan.routes)
        for node in self.accepted:
            if (own := self.kind_of.get(self.owner.get(self.instance.places[node].id, 0))) is not None:
                net.surcharge[:, node] = _MOVE_COST * self.plan.distance_km / legs
                net.surcharge[own, node] = 0
        for name, number in self.pins.items():
            net.surcharge[:, self.instance.node_of[name]] = math.inf
            net.surcharge[self.kind_of[number], self.instance.node_of[name]] = 0
        # A van that is out drives home anyway, so a route costs only what it adds to that.
        for number, van in self.kind_of.items():
            if self.vans[number].past:
                home = self.router.best_tour(van, [])
                net.vans["fixed"][van] = (
                    -problem.km(home) if home else 0 if self._is_home(self.vans[number]) else -problem.km_ceiling
                )

    def _planned_nodes(self, number: int) -> list[int]:
        van, node_of = self.vans[number], self.instance.node_of
        ahead = van.route.stops[max(len(van.past), 1) : -1] if van.route else ()
        return [node_of[stop.id] for stop in ahead if stop.id in node_of]

    def _as_planned(self, van: int, number: int) -> Tour | None:
        allowed = {node for node in self.problem.requests if self.problem.net.surcharge[van, node] < math.inf}
        return salvage(self.problem, self.router, van, self._planned_nodes(number), allowed)

    def unchanged_tours(self) -> list[Tour]:
        """Each van's planned stops, as far as they still work."""
        tours, taken = [], set[int]()
        for number, van in self.kind_of.items():
            if (tour := self._as_planned(van, number)) and taken.isdisjoint(self.problem.order(tour)):
                tours.append(tour)
                taken.update(self.problem.order(tour))
        return tours

    def whole_day(self, tours: Sequence[Tour]) -> Plan:
        problem, instance, vans = self.problem, self.instance, dict(self.vans)
        fresh = itertools.count(max([*vans, self.before.last_van]) + 1)
        tour_of: dict[int, Tour] = {}
        for tour in tours:
            number = problem.kinds[tour.van].number or next(fresh)
            vans.setdefault(number, Van(number, problem.kinds[tour.van].type, None, (), self.now))
            tour_of[number] = tour
        routes = [route for van in vans.values() if (route := self._route(van, tour_of.get(van.number)))]
        why = reasons(problem, self.router, tours, "does not fit into any van's day")
        state = Dispatch(
            now_min=self.now,
            last_van=max([*vans, self.before.last_van]),
            stations_out=self.closed,
            holds=holds_of(vans, self.now),
            pins=self.pins,
            dropped=tuple(instance.places[node].id for node in why if node in self.accepted),
        )
        unserved = [Unserved(id=instance.places[node].id, reason=reason) for node, reason in why.items()]
        return checked_plan(instance, routes, unserved, solver="search", objective=problem.objective, dispatch=state)

    def _route(self, van: Van, tour: Tour | None) -> Route | None:
        if not van.past and not tour:
            return None
        route = Route(vehicle=van.type.id, number=van.number, stops=van.past)
        if van.route and van.route.out_of_service:
            return route.model_copy(update={"out_of_service": True})
        if not tour and not van.out_of_service:
            if self._is_home(van):
                return route
            kind = self.kind_of[van.number]
            planned = Tour(kind, (self.problem.kinds[kind].start, *self._planned_nodes(van.number), 0))
            still_good = not self.problem.order(planned) and self.router.is_feasible(planned)
            tour = planned if still_good else self.router.best_tour(kind, [])
        if not tour:
            return route.model_copy(update={"stops": van.recovered(self.instance, self.now), "out_of_service": True})
        if van.route and self._can_stay_as_it_is(van, van.route, tour):
            return route.model_copy(update={"stops": van.route.stops})
        ahead = schedule(self.problem, self.router, self.router.without_idle_stops(tour))
        return route.model_copy(update={"stops": van.continued(ahead, self.now)})

    def _can_stay_as_it_is(self, van: Van, route: Route, tour: Tour) -> bool:
        """So that a driver whose stops have not changed keeps the same times and charges too."""
        ahead = route.stops[max(len(van.past) - 1, 0) :]
        return (
            van.number not in (*self.events.late, *self.events.charge)
            and [stop.id for stop in ahead] == [self.instance.places[node].id for node in tour.nodes]
            and all(now.passed == was.passed for now, was in zip(van.past, route.stops, strict=False))
            and all(stop.id in self.instance.node_of for stop in route.stops)
            and not any(stop.id in self.events.stations_out for stop in ahead)
            and not any(route_faults(self.instance, route))
        )
