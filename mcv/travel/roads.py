"""Give an instance a matrix, and a plan its shapes, from anything that knows the roads."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from mcv.model.errors import InputError
from mcv.model.instance import Instance, Matrix, places_digest
from mcv.model.limits import NO_ROAD
from mcv.model.plan import Plan
from mcv.model.wording import listed
from mcv.travel.matrix import off_road_km, off_road_text, old_nodes

FAR_FROM_ROAD_KM = 0.25
OFF_THE_MAP_KM = 5.0

Spot = tuple[float, float]  # latitude, longitude


class RoadError(InputError):
    """The roads cannot be had: their source is down, slow or wrong, or does not cover a place."""


class Table(NamedTuple):
    km: np.ndarray
    minutes: np.ndarray
    off_road_km: np.ndarray  # how far each origin is from the road that it was snapped to


class Roads(Protocol):
    """A source of roads. Both methods raise RoadError when it fails. A city's roads also have `city`, its key."""

    def table(self, origins: Sequence[Spot], destinations: Sequence[Spot]) -> Table:
        """Pairs with no road between them get NO_ROAD."""

    def shapes(self, spots: Sequence[Spot]) -> list[str]:
        """An encoded polyline for each drive between consecutive spots."""


def is_on_roads(instance: Instance | None) -> bool:
    return bool(instance and instance.matrix and instance.matrix.source)


def with_roads(instance: Instance, roads: Roads, earlier: Instance | None = None) -> tuple[Instance, list[str]]:
    """The instance with a road matrix, and warnings about the places that an `earlier` road matrix did not cover.

    Only those places are fetched, unless it was made on another map.
    """
    spots, count = road_spots(instance), len(instance.places)
    km, minutes, off_road = np.zeros((count, count)), np.zeros((count, count)), np.zeros(count)
    city = getattr(roads, "city", None)
    same_map = earlier and earlier.matrix and is_on_roads(earlier) and earlier.matrix.city == city
    was = old_nodes(earlier, instance.places) if earlier and same_map else [None] * count
    known, new = [at for at in range(count) if was[at] is not None], [at for at in range(count) if was[at] is None]
    if known and earlier and earlier.matrix:
        nodes = np.array([was[at] for at in known])
        km[np.ix_(known, known)] = earlier.matrix.distance_km[np.ix_(nodes, nodes)]
        minutes[np.ix_(known, known)] = earlier.matrix.time_min[np.ix_(nodes, nodes)]
        off_road[known] = off_road_km(earlier)[nodes]
    km[new], minutes[new], apart = roads.table([spots[at] for at in new], spots)
    off_road[new] = np.where(apart > FAR_FROM_ROAD_KM, apart, 0)
    if outside := [at for at in new if off_road[at] > OFF_THE_MAP_KM]:
        raise RoadError(
            f"Off the road map, over {OFF_THE_MAP_KM:g} km from any road on it: {_apart(instance, off_road, outside)}. "
            "Correct the coordinates, leave these places out, or use a map that covers them."
        )
    if known and new:
        inward = roads.table([spots[at] for at in known], [spots[at] for at in new])
        km[np.ix_(known, new)], minutes[np.ix_(known, new)] = inward.km, inward.minutes
    tables = {"distance_km": km, "time_min": minutes}
    facts = {"places": places_digest(instance.places), "off_road": off_road_text(off_road)}
    facts |= {"source": "city", "city": city} if city else {"source": "osrm"}
    measured = instance.replace(matrix=Matrix.from_dict(tables | facts))
    return measured, road_warnings(measured, new)


def road_warnings(instance: Instance, nodes: Sequence[int] | None = None) -> list[str]:
    """What to bear in mind about a day on roads, or about some of its places."""
    if not instance.matrix or not is_on_roads(instance):
        return []
    nodes = range(len(instance.places)) if nodes is None else nodes
    km, off_road, warnings = instance.matrix.distance_km, off_road_km(instance), []
    if far := [at for at in nodes if off_road[at]]:
        names = _apart(instance, off_road, far)
        warnings.append(f"Far from the nearest road on the map, so distances are too short: {names}.")
    if cut_off := [instance.places[at].id for at in nodes if max(km[0, at], km[at, 0]) >= NO_ROAD]:
        warnings.append(f"No road joins the depot and {listed(cut_off)}.")
    return warnings


def with_shapes(instance: Instance, plan: Plan, roads: Roads) -> Plan:
    """The plan with each drive's way along the streets."""
    spots, routes = road_spots(instance), []
    for route in plan.routes:
        if not all(stop.path for stop in route.stops[1:]):
            shapes = [None, *roads.shapes([spots[instance.node_of[stop.id]] for stop in route.stops])]
            stops = (stop.model_copy(update={"path": path}) for stop, path in zip(route.stops, shapes, strict=True))
            route = route.model_copy(update={"stops": tuple(stops)})
        routes.append(route)
    return plan.model_copy(update={"routes": tuple(routes)})


def road_spots(instance: Instance) -> list[Spot]:
    if instance.depot.lat is None:
        raise InputError("road distances need latitudes and longitudes, and this day has none")
    return [place.spot for place in instance.places if place.spot]


def _apart(instance: Instance, off_road: np.ndarray, nodes: Sequence[int]) -> str:
    return listed([f"{instance.places[at].id} ({off_road[at]:,.1f} km)" for at in nodes])
