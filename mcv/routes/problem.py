"""An instance and an objective, in the form that every solver takes."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mcv.model.instance import Instance, Request, Station, VanType
from mcv.routes.network import DEPOT, PLACE, RATE, VAN, Network, allow_short_cuts
from mcv.travel.straight import travel_tables


class Tour(NamedTuple):
    """One van's stops in order, from its start to the depot, chargers included."""

    van: int
    nodes: tuple[int, ...]


@dataclass(frozen=True)
class Kind:
    """Vans that are alike in type and in where, when and how full they start."""

    type: VanType
    count: int | None
    start: int
    start_min: float
    start_kwh: float
    number: int | None = None  # set where the kind is one particular van, during dispatch

    @classmethod
    def at_depot(cls, van: VanType, start_min: float) -> "Kind":
        return cls(van, van.count, DEPOT, start_min, van.battery_kwh)


class Problem:
    """Costs rank plans as the objective does: a request left out outweighs all vans, and a van all kilometres."""

    def __init__(
        self,
        instance: Instance,
        objective: str = "distance",
        kinds: Sequence[Kind] | None = None,
        requests: Iterable[int] | None = None,
        closed: Sequence[int] = (),
        whole: Instance | None = None,
    ) -> None:
        """`whole` is the day with all its stations, where `instance` has only some of them."""
        if objective in ("auto", "cost"):
            objective = "cost" if (whole or instance).has_costs else "distance"
        self.instance, self.objective, self.whole = instance, objective, whole or instance
        self.lacks_stations = len(self.whole.stations) > len(instance.stations)
        first_request = 1 + len(instance.stations)
        self.requests = list(range(first_request, len(instance.places)) if requests is None else requests)
        self.kinds = list(kinds or (Kind.at_depot(van, instance.depot.open_min) for van in instance.fleet))
        km, minutes = travel_tables(instance)
        chargers = np.setdiff1d(np.arange(0 if instance.depot.recharge else 1, first_request), np.array(closed, int))
        km_floor, minutes_floor = (floor(table, chargers) if instance.matrix else table for table in (km, minutes))
        self.km_ceiling = self._km_ceiling(km, minutes)
        self.van_cost = self.km_ceiling if objective == "vehicles" else 0.0
        self.net = Network(
            km,
            minutes,
            km_floor,
            minutes_floor,
            self._places(),
            self._vans(),
            chargers,
            *self._rates(chargers),
            np.zeros((len(self.kinds), len(km))),
            first_request,
            km_floor is km and minutes_floor is minutes,
        )

    def order(self, tour: Tour) -> list[int]:
        """The requests that a tour serves."""
        return [node for node in tour.nodes[1:] if node >= self.net.first_request]

    def left_out(self, tours: Iterable[Tour]) -> list[int]:
        served = {node for tour in tours for node in tour.nodes[1:]}
        return [node for node in self.requests if node not in served]

    def km(self, tour: Tour) -> float:
        return float(sum(self.net.km[leg] for leg in pairwise(tour.nodes)))

    def tour_cost(self, tour: Tour) -> float:
        extra = self.net.vans["fixed"][tour.van] + self.net.surcharge[tour.van, self.order(tour)].sum()
        return self.km(tour) + float(extra)

    def cost(self, tours: Sequence[Tour]) -> float:
        return sum(map(self.tour_cost, tours)) + float(self.net.places["penalty"][self.left_out(tours)].sum())

    def km_bound(self, cost_bound: float, tours: Sequence[Tour]) -> float | None:
        """What a bound on the cost says of the distance of plans that serve all, with no more vans than this one."""
        km = min(cost_bound - self.van_cost * len(tours), sum(map(self.km, tours)))
        return km if km >= 0 and not self.left_out(tours) else None

    @cached_property
    def hopeful_net(self) -> Network:
        """The network with floors that allow short cuts by way of requests too."""
        if not self.instance.matrix:
            return self.net
        nodes = np.array(self.requests, np.int64)
        km, minutes = floor(self.net.km_floor, nodes), floor(self.net.minutes_floor, nodes)
        return self.net._replace(km_floor=km, minutes_floor=minutes)

    def _km_ceiling(self, km: np.ndarray, minutes: np.ndarray) -> float:
        """More than any sensible plan drives: a van for each request, each on the road all day."""
        depot, routes = self.instance.depot, len(self.requests) + len(self.kinds)
        if self.instance.matrix:
            drivable = (km > 0) & (minutes <= depot.close_min - depot.open_min)
            km = km[drivable]
            with np.errstate(divide="ignore"):
                km_per_min = float(np.max(km / minutes[drivable], initial=0))
        else:
            km_per_min = (self.instance.speed_kmh or 0) / 60
        by_legs = 2 * (2 * len(self.instance.stations) + 3) * float(km.max(initial=0))
        by_time = (depot.close_min - depot.open_min) * km_per_min if km_per_min < math.inf else by_legs
        return float(math.ceil(routes * min(by_legs, by_time)) + 1)

    def _places(self) -> np.ndarray:
        depot = self.instance.depot
        penalty = self.km_ceiling + self.van_cost * len(self.requests)
        return np.array(
            [
                (place.earliest_min, place.latest_min, place.service_min, place.total_kwh, penalty)
                if isinstance(place, Request)
                else (depot.open_min, depot.close_min, 0, 0, 0)
                for place in self.instance.places
            ],
            PLACE,
        )

    def _vans(self) -> np.ndarray:
        most = len(self.requests)
        return np.array(
            [
                (
                    kind.type.battery_kwh - kind.type.reserve_kwh,
                    kind.type.consumption_kwh_per_km,
                    kind.start,
                    kind.start_min,
                    kind.start_kwh - kind.type.reserve_kwh,
                    most if kind.count is None else min(kind.count, most),
                    self.van_cost,
                )
                for kind in self.kinds
            ],
            VAN,
        )

    def _rates(self, chargers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        places = self.instance.places
        powers = [[power_kw(kind.type, places[node]) for node in chargers] for kind in self.kinds]
        tiers = [sorted(set(row), reverse=True) for row in powers]
        rates = np.ones((len(self.kinds), max(1, *map(len, tiers))), RATE)
        tier = np.full((len(self.kinds), len(places)), -1)
        for van, (row, distinct) in enumerate(zip(powers, tiers, strict=True)):
            rates[van, : len(distinct)] = [(kw / 60, 60 / kw) for kw in distinct]
            tier[van, chargers] = [distinct.index(kw) for kw in row]
        return rates, tier


def power_kw(van: VanType, place: object) -> float:
    """The rate at which a van charges at a place."""
    return min(van.recharge_kw, (place.power_kw if isinstance(place, Station) else None) or math.inf)


def floor(table: np.ndarray, by_way_of: np.ndarray) -> np.ndarray:
    """The table with short cuts through some nodes allowed; the same object if there are none."""
    lowered = table.copy()
    allow_short_cuts(lowered, by_way_of)
    return lowered if (lowered < table - 1e-9).any() else table
