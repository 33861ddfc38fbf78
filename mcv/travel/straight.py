"""Distances from coordinates: planar, or along the great circle."""

import numpy as np

from mcv.instance import Instance

EARTH_RADIUS_KM = 6371.0088


def coordinates(instance: Instance) -> np.ndarray:
    """One row a place: x and y, or latitude and longitude."""
    return np.array([[getattr(place, axis) for axis in instance.axes] for place in instance.places], dtype=float)


def crow_km(origin: np.ndarray, points: np.ndarray, latlon: bool) -> np.ndarray:
    """Kilometres as the crow flies from one point to each of many."""
    if not latlon:
        return np.hypot(*(points - origin).T)
    north, east = np.radians(points - origin).T
    narrowing = np.cos(np.radians(origin[0])) * np.cos(np.radians(points[:, 0]))
    haversine = np.sin(north / 2) ** 2 + narrowing * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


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
