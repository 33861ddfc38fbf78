"""The drive between two places, worked out apart from the solvers' tables."""

import math
from itertools import pairwise

from mcv.model.instance import Instance
from mcv.model.plan import Route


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
