"""The rest of the day as a problem for the usual solvers, and their tours as a whole-day plan again."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from mcv.dispatch.events import Events, holds_of, vans_after
from mcv.dispatch.failures import given_up_after, with_failures
from mcv.dispatch.past import Van, lateness_of
from mcv.dispatch.soundness import require_sound
from mcv.model.check import as_dispatched, route_faults
from mcv.model.errors import InputError
from mcv.model.instance import Instance, Request
from mcv.model.plan import DECIMALS, Dispatch, Plan, Route, Unserved
from mcv.model.wording import moment
from mcv.routes.problem import Problem
from mcv.routes.router import Router
from mcv.routes.schedule import schedule
from mcv.routes.thinning import stops_of, thinned
from mcv.routes.tours import Kind, Tour
from mcv.solvers.assembly import checked_plan
from mcv.solvers.reasons import reasons
from mcv.solvers.start import salvage

_MOVE_COST = 0.5  # in mean legs: what giving a request to another driver must save


class Situation:
    """Kinds are the vans in service, one each, and then the spare vans of each type.

    `booked` is the day as given, and `instance` the same with the lateness that has been allowed, and of
    a register only the useful stations.
    """

    def __init__(self, instance: Instance, plan: Plan, now: float, events: Events | None = None) -> None:
        # Stops are rounded, and one that ends at `now` must not seem to have ended before it.
        now = round(now, DECIMALS)
        self.booked, self.now, self.before = instance, now, plan.dispatch or Dispatch()
        self.events = events = events or Events()
        require_sound(instance, plan, now, events)
        begun = {stop.id for route in plan.routes for stop in route.stops if stop.start_min < now and not stop.passed}
        start_by = {name: at for name, at in self.before.late.items() if name in begun or name not in events.on_time}
        self._whole = as_dispatched(instance, start_by | events.start_by, events.back_by or self.before.back_by_min)
        self.instance = instance = thinned(self._whole, stops_of(plan))
        self.plan = plan = with_failures(instance, plan, now, events)
        self.given_up = given_up_after(instance, plan, now, events)
        self.vans = vans_after(instance, plan, now, events)
        self.closed = tuple(dict.fromkeys([*self.before.stations_out, *self.events.stations_out]))
        self.pins: dict[str, int] = {}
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
        accepted = {*self.owner, *self.before.dropped, *events.retry}
        self.accepted = {node for node in self.problem.requests if instance.places[node].id in accepted}
        self.kept = self._unchanged_tours()
        self.promised = {node for tour in self.kept for node in self.problem.order(tour)}
        self._set_pins()
        self._set_penalties()
        self._set_costs()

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
        done.update(self.given_up)
        waiting = [instance.node_of[each.id] for each in instance.requests if each.id not in done]
        closed = [instance.node_of[name] for name in self.closed if name in instance.node_of]
        return Problem(instance, self.plan.objective, kinds + spare, waiting, closed, self._whole)

    def _stranded(self) -> list[Van]:
        """Vans that are out and cannot get home within the rules, even by their planned route."""
        stranded = []
        for van, kind in enumerate(self.problem.kinds):
            if kind.number and self.vans[kind.number].past and not self._is_home(self.vans[kind.number]):
                below_reserve = kind.start_kwh < kind.type.reserve_kwh - 1e-5
                if below_reserve or not (self.router.best_tour(van, []) or self._as_planned(kind.number, van)):
                    stranded.append(self.vans[kind.number])
        return stranded

    def _is_home(self, van: Van) -> bool:
        last = van.past[-1]
        in_order = (
            last.arrive_min <= self.instance.depot.close_min + 1e-5 and last.depart_kwh >= van.type.reserve_kwh - 1e-5
        )
        return last.id == self.instance.depot.id and in_order

    def _set_pins(self) -> None:
        """An earlier pin lapses when its van can no longer serve it, so that another van may."""
        node_of = self.instance.node_of
        for name, number in (self.before.pins | self.events.pins).items():
            if number is None:
                continue
            if name in self.events.pins:
                self._require_movable(name, number)
                self.pins[name] = number
            elif node_of.get(name) in self.promised and self.owner[name] == number:
                self.pins[name] = number
        if self.events.pins:
            self.kept = self._unchanged_tours()

    def _require_movable(self, name: str, number: int) -> None:
        if number not in self.kind_of:
            raise InputError(f"Van {number} is {'out of service' if number in self.vans else 'not in this plan'}.")
        if name in self.given_up:
            raise InputError(f"{name} cannot go to van {number}: {self.given_up[name]}.")
        if self.instance.node_of[name] not in self.problem.requests:
            visit = next(stop for stop in self.vans[self.owner[name]].past if stop.id == name and not stop.passed)
            done = "has served it" if visit.depart_min < self.now else "has set off for it"
            when = moment(self.instance, self.now)
            raise InputError(f"{name} cannot go to van {number}: by {when} van {self.owner[name]} {done}.")

    def _set_penalties(self) -> None:
        """From new requests up to those that keep their place, each rank outweighs all below it together."""
        problem, places = self.problem, self.instance.places
        staying = {node for tour in self.kept for node in problem.order(tour)}
        routed = {node for node in self.accepted if places[node].id in self.owner}
        pinned = {self.instance.node_of[name] for name in self.pins}
        ranks = [self.accepted, routed, pinned, staying]
        rank_of = {node: rank for rank, nodes in enumerate([problem.requests, *ranks]) for node in nodes}
        penalty = problem.net.places["penalty"]
        for rank in range(1, len(ranks) + 1):
            below = penalty[[node for node in rank_of if rank_of[node] < rank]].sum()
            penalty[[node for node in rank_of if rank_of[node] == rank]] += below

    def _set_costs(self) -> None:
        problem, net = self.problem, self.problem.net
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
                    net.vans["fixed"][van] - problem.tour_cost(home)
                    if home
                    else 0
                    if self._is_home(self.vans[number])
                    else -problem.km_ceiling
                )

    def planned_nodes(self, number: int) -> list[int]:
        van, node_of = self.vans[number], self.instance.node_of
        ahead = van.route.stops[max(len(van.past), 1) : -1] if van.route else ()
        return [node_of[stop.id] for stop in ahead if stop.id in node_of]

    def _as_planned(self, number: int, van: int) -> Tour | None:
        problem, places, planned = self.problem, self.instance.places, self.planned_nodes(number)
        waiting = set(planned).intersection(problem.requests)
        waiting -= {node for node in waiting if self.pins.get(places[node].id, number) != number}
        tour = salvage(problem, self.router, van, planned, waiting)
        if tour and len(problem.order(tour)) < len(waiting) and (rebooked := waiting & self._rebooked(number)):
            # A customer who asks for another time gives way to those who did not.
            return salvage(problem, self.router, van, planned, waiting - rebooked)
        return tour

    def _rebooked(self, number: int) -> set[int]:
        """The van's requests whose windows no longer hold their planned start."""
        route, node_of = self.vans[number].route, self.instance.node_of
        return {
            node_of[stop.id]
            for stop in (route.stops if route else ())
            if stop.id in node_of
            and isinstance(request := self.instance.place(stop.id), Request)
            and not request.earliest_min - 1e-5 <= stop.start_min <= request.latest_min + 1e-5
        }

    def _unchanged_tours(self) -> list[Tour]:
        """Each van's planned stops, as far as they still work."""
        tours, taken = [], set[int]()
        for number, van in self.kind_of.items():
            if (tour := self._as_planned(number, van)) and taken.isdisjoint(self.problem.order(tour)):
                tours.append(tour)
                taken.update(self.problem.order(tour))
        return tours

    def keeps_all_but(self, node: int) -> bool:
        """Whether every other request that was on a route can stay on it."""
        places = self.instance.places
        return all(each == node or places[each].id not in self.owner for each in self.problem.left_out(self.kept))

    def whole_day(self, tours: Sequence[Tour]) -> Plan:
        problem, instance, vans = self.problem, self.instance, dict(self.vans)
        fresh = itertools.count(max([*vans, self.before.last_van]) + 1)
        tour_of: dict[int, Tour] = {}
        for tour in tours:
            number = problem.kinds[tour.van].number or next(fresh)
            vans.setdefault(number, Van(number, problem.kinds[tour.van].type, None, (), self.now))
            tour_of[number] = tour
        routes = [route for van in vans.values() if (route := self._route(van, tour_of.get(van.number)))]
        why = reasons(problem, self.router, tours, "was not fitted into any van's day")
        late, back_by_min = lateness_of(self.booked, routes)
        state = Dispatch(
            now_min=self.now,
            last_van=max([*vans, self.before.last_van]),
            stations_out=self.closed,
            holds=holds_of(vans, self.now),
            pins=self.pins,
            dropped=tuple(instance.places[node].id for node in why if node in self.accepted),
            given_up=self.given_up,
            late=late,
            back_by_min=back_by_min,
        )
        unserved = [Unserved(id=instance.places[node].id, reason=reason) for node, reason in why.items()]
        unserved += [Unserved(id=name, reason=reason) for name, reason in self.given_up.items()]
        return checked_plan(self.booked, routes, unserved, solver="search", objective=problem.objective, dispatch=state)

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
            planned = Tour(kind, (self.problem.kinds[kind].start, *self.planned_nodes(van.number), 0))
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
