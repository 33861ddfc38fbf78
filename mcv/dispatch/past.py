"""What a van has done or is bound to do at a moment of the day, and where that leaves it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mcv.model.instance import Instance, Request, VanType
from mcv.model.legs import leg
from mcv.model.plan import DECIMALS, Route, Stop
from mcv.routes.tours import Kind, power_kw


def committed(route: Route, now: float) -> tuple[Stop, ...]:
    """The stops up to the last that the van has set off for. Empty if it has not left the depot."""
    if route.out_of_service:
        return route.stops
    departures = sum(stop.depart_min < now for stop in route.stops[:-1])
    return route.stops[: departures + 1] if departures else ()


def planned_kwh(route: Route, now: float) -> float:
    """What the van should hold now."""
    corners = [
        corner
        for stop in route.stops
        for corner in (
            (stop.arrive_min, stop.arrive_kwh),
            (stop.start_min, stop.arrive_kwh),
            (stop.depart_min, stop.depart_kwh + (stop.lost_kwh or 0)),
            (stop.depart_min, stop.depart_kwh),
        )
    ]
    before = next((corner for corner in reversed(corners) if corner[0] < now), corners[0])
    after = next((corner for corner in corners if corner[0] >= now), corners[-1])
    share = (now - before[0]) / (after[0] - before[0]) if after[0] > before[0] else 0
    reported = (committed(route, now) or route.stops)[-1].lost_kwh or 0
    return before[1] + share * (after[1] - before[1]) - (reported if now <= route.stops[-1].depart_min else 0)


def lateness_of(instance: Instance, routes: Sequence[Route]) -> tuple[dict[str, float], float | None]:
    """To the next whole minute: the starts that lie after their windows, and the last return if after closing."""
    late = {
        stop.id: float(math.ceil(stop.start_min - 1e-9))
        for route in routes
        for stop in route.stops
        if isinstance(place := instance.place(stop.id), Request)
        and not stop.passed
        and stop.start_min > place.latest_min + 1e-4
    }
    last = max((route.stops[-1].arrive_min for route in routes if not route.out_of_service), default=0)
    return late, float(math.ceil(last - 1e-9)) if last > instance.depot.close_min + 1e-4 else None


@dataclass(frozen=True)
class Van:
    number: int
    type: VanType
    route: Route | None  # as last planned
    past: tuple[Stop, ...]
    not_before: float
    out_of_service: bool = False

    def kind(self, instance: Instance) -> Kind:
        """Where, when and how full the van is when it is next free to choose."""
        if not self.past:
            return replace(Kind.at_depot(self.type, self.not_before), count=1, number=self.number)
        last = self.past[-1]
        node = instance.node_of[last.id]
        if isinstance(instance.places[node], Request):
            return Kind(self.type, 1, node, max(last.depart_min, self.not_before), last.depart_kwh, self.number)
        return Kind(self.type, 1, node, max(last.start_min, self.not_before), last.depart_kwh, self.number)

    def fixed_stops(self, now: float) -> tuple[Stop, ...]:
        """Its past, less a stop that it will not begin because it has just gone out of service."""
        if not self.out_of_service or (self.route and self.route.out_of_service):
            return self.past
        return self.past[:1] + tuple(stop for stop in self.past[1:] if stop.start_min < now)

    def cut_short(self, instance: Instance, now: float) -> "Van":
        """With a recharge that is under way, or still to come, ended at `now`: how much to take is open again."""
        if not self.past or isinstance(place := instance.place((last := self.past[-1]).id), Request):
            return self
        if last.depart_min < now:
            return self
        lost = last.lost_kwh or 0
        taken = min(
            max(now - last.start_min, 0) * power_kw(self.type, place) / 60, last.depart_kwh + lost - last.arrive_kwh
        )
        return self.with_last(depart_min=max(now, last.start_min), depart_kwh=last.arrive_kwh + max(taken, 0) - lost)

    def with_last(self, **changes: object) -> "Van":
        rounded = {
            name: round(value, DECIMALS) if isinstance(value, float) else value for name, value in changes.items()
        }
        return replace(self, past=(*self.past[:-1], self.past[-1].model_copy(update=rounded)))

    def arriving(self, instance: Instance, arrive_min: float, lost_kwh: float) -> "Van":
        """With the stop that it has not begun worked out again. A request that it can no longer serve is passed."""
        last = self.past[-1]
        place, held = instance.place(last.id), last.arrive_kwh - lost_kwh
        start, stay, handed_over, passed = max(arrive_min, min(self.not_before, last.start_min)), 0.0, 0.0, None
        if isinstance(place, Request):
            begins = max(start, place.earliest_min, self.not_before)
            if last.passed or begins > place.latest_min + 1e-5 or held - place.total_kwh < self.type.reserve_kwh - 1e-5:
                passed = True
            else:
                start, stay, handed_over = begins, place.service_min, place.total_kwh
        times = {"arrive_min": arrive_min, "start_min": start, "depart_min": start + stay}
        return self.with_last(**times, depart_kwh=held - handed_over, lost_kwh=lost_kwh or None, passed=passed)

    def continued(self, ahead: Sequence[Stop], now: float) -> tuple[Stop, ...]:
        """The whole day's stops, given those from the van's `kind` onwards."""
        if not self.past:
            return tuple(ahead)
        last, first = self.past[-1], ahead[0]
        if last.depart_min < now:  # it was home, and that stop is finished
            return (*self.past, first.model_copy(update={"arrive_min": now, "start_min": first.start_min}), *ahead[1:])
        return (*self.with_last(depart_min=first.depart_min, depart_kwh=first.depart_kwh).past, *ahead[1:])

    def recovered(self, instance: Instance, now: float) -> tuple[Stop, ...]:
        """The stops that it has begun, then the direct way to the depot, driven or towed."""
        begun = self.fixed_stops(now)
        last, depot = begun[-1], instance.depot.id
        if last.id == depot and len(begun) > 1:
            return begun
        km, minutes = leg(instance, last.id, depot)
        back, kwh = (
            round(max(last.depart_min + minutes, now), DECIMALS),
            round(last.depart_kwh - km * self.type.consumption_kwh_per_km, DECIMALS),
        )
        kwh = max(kwh, 0.0)
        return (
            *begun,
            Stop(id=depot, arrive_min=back, start_min=back, depart_min=back, arrive_kwh=kwh, depart_kwh=kwh),
        )
