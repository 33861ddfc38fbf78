"""Give an instance a matrix, and a plan its shapes, from anything that knows the roads."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from mcv.model.errors import InputError
from mcv.model.instance import Instance, Matrix, places_digest
from mcv.model.limits import NO_ROAD
from mcv.model.plan import Plan
from mcv.model.wording import listed
from mcv.travel.heights import with_heights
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
    climb_m: np.ndarray | None = None  # this and the next where the roads have heights
    height_m: np.ndarray | None = None  # of the road at each origin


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

    Only those places are fetched, unless it was made on another map. Roads with heights give these places theirs,
    but a day that was measured flat stays flat, since vans may be driving its plan.
    """
    spots, count = road_spots(instance), len(instance.places)
    tables, off_road = {name: np.zeros((count, count)) for name in ("distance_km", "time_min")}, np.zeros(count)
    city = getattr(roads, "city", None)
    same_map = earlier and earlier.matrix and is_on_roads(earlier) and earlier.matrix.city == city
    was = old_nodes(earlier, instance.places) if earlier and same_map else [None] * count
    known, new = [at for at in range(count) if was[at] is not None], [at for at in range(count) if was[at] is None]
    if known and earlier and earlier.matrix:
        nodes = np.array([was[at] for at in known])
        for name, table in earlier.matrix.tables.items():
            tables.setdefault(name, np.zeros((count, count)))[np.ix_(known, known)] = table[np.ix_(nodes, nodes)]
        off_road[known] = off_road_km(earlier)[nodes]
    outward = roads.table([spots[at] for at in new], spots)
    if outward.climb_m is not None and not known:
        tables["climb_m"] = np.zeros((count, count))
    _fill(tables, new, range(count), outward)
    off_road[new] = np.where(outward.off_road_km > FAR_FROM_ROAD_KM, outward.off_road_km, 0)
    if outside := [at for at in new if off_road[at] > OFF_THE_MAP_KM]:
        raise RoadError(
            f"Off the road map, over {OFF_THE_MAP_KM:g} km from any road on it: {_apart(instance, off_road, outside)}. "
            "Correct the coordinates, leave these places out, or use a map that covers them."
        )
    if known and new:
        _fill(tables, known, new, roads.table([spots[at] for at in known], [spots[at] for at in new]))
    facts = {"places": places_digest(instance.places), "off_road": off_road_text(off_road)}
    facts |= {"source": "city", "city": city} if city else {"source": "osrm"}
    measured = instance.replace(matrix=Matrix.from_dict(tables | facts))
    if earlier and "climb_m" in tables:
        measured = with_heights(measured, _kept_heights(instance, earlier, was))
    if outward.height_m is not None and "climb_m" in tables:
        measured = with_heights(measured, dict(zip(new, outward.height_m, strict=True)))
    return measured, road_warnings(measured, new)


def _fill(tables: dict[str, np.ndarray], rows: Sequence[int], columns: Sequence[int], part: Table) -> None:
    for name, values in ("distance_km", part.km), ("time_min", part.minutes), ("climb_m", part.climb_m):
        if name in tables and values is not None and len(rows):
            tables[name][np.ix_(rows, columns)] = values


def _kept_heights(instance: Instance, earlier: Instance, was: Sequence[int | None]) -> dict[int, float]:
    """For places that come again without one, as in tomorrow's bookings."""
    lacking = {at: node for at, node in enumerate(was) if node is not None and instance.places[at].elevation_m is None}
    return {at: metres for at, node in lacking.items() if (metres := earlier.places[node].elevation_m) is not None}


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
