"""Distances from coordinates: planar, or along the great circle."""

import numpy as np

from mcv.model.geometry import crow_km
from mcv.model.instance import Instance


def coordinates(instance: Instance) -> np.ndarray:
    """One row a place: x and y, or latitude and longitude."""
    return np.array([[getattr(place, axis) for axis in instance.axes] for place in instance.places], dtype=float)


def travel_tables(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    """Kilometres and minutes between all places, from the instance's matrix where it has one."""
    if instance.matrix:
        km, minutes = instance.matrix.distance_km.copy(), instance.matrix.time_min.copy()
        np.fill_diagonal(km, 0)
        np.fill_diagonal(minutes, 0)
        return km, minutes
    points, latlon = coordinates(instance), instance.coordinates == "latlon"
    km = np.empty((len(points), len(points)))
    for node, point in enumerate(points):
        km[node] = crow_km(point, points, latlon) * (instance.detour_factor if latlon else 1)
    assert instance.speed_kmh is not None
    return km, km if instance.speed_kmh == 60 else km * (60 / instance.speed_kmh)
