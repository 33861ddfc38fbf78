"""Distances from coordinates: planar, or along the great circle."""

import numpy as np

from mcv.model.geometry import EARTH_RADIUS_KM
from mcv.model.instance import Instance
from mcv.model.legs import CLIMBING_EFFICIENCY, KWH_PER_KG_M, RECOVERED_SHARE

_ROWS_AT_ONCE = 16  # few enough to stay in the processor's cache


def coordinates(instance: Instance) -> np.ndarray:
    """One row a place: x and y, or latitude and longitude."""
    return np.array([[getattr(place, axis) for axis in instance.axes] for place in instance.places], dtype=float)


class Distances:
    """Kilometres between any of a day's places, without the memory for all pairs."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._on_globe = instance, instance.coordinates == "latlon"
        if instance.matrix is None:
            self._axes = np.ascontiguousarray(coordinates(instance).T)
        if instance.matrix is None and self._on_globe:
            north, east = np.radians(self._axes)
            self._axes = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])

    def between(self, origins: np.ndarray, ends: np.ndarray) -> np.ndarray:
        if matrix := self._instance.matrix:
            return matrix.distance_km[np.ix_(origins, ends)]
        km, targets = np.zeros((len(origins), len(ends))), self._axes[:, ends]
        for first in range(0, len(origins), _ROWS_AT_ONCE):
            block, nodes = km[first : first + _ROWS_AT_ONCE], origins[first : first + _ROWS_AT_ONCE]
            for start, end in zip(self._axes[:, nodes], targets, strict=True):
                block += np.square(start[:, None] - end)
            np.sqrt(block, out=block)
            if self._on_globe:
                block[:] = np.arcsin(np.minimum(block / 2, 1)) * (2 * EARTH_RADIUS_KM * self._instance.detour_factor)
        return km

    def nearest(self, nodes: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each node, the nearest of the others, and the km to it."""
        found, km = np.zeros(len(nodes), int), np.zeros(len(nodes))
        for first in range(0, len(nodes), 16 * _ROWS_AT_ONCE):
            rows = slice(first, first + 16 * _ROWS_AT_ONCE)
            table = self.between(nodes[rows], others)
            found[rows], km[rows] = others[table.argmin(axis=1)], table.min(axis=1)
        return found, km


def travel_tables(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    """Kilometres and minutes between all places, from the instance's matrix where it has one."""
    if instance.matrix:
        km, minutes = instance.matrix.distance_km.copy(), instance.matrix.time_min.copy()
        np.fill_diagonal(km, 0)
        np.fill_diagonal(minutes, 0)
        return km, minutes
    nodes = np.arange(len(instance.places))
    km = Distances(instance).between(nodes, nodes)
    assert instance.speed_kmh is not None
    return km, km if instance.speed_kmh == 60 else km * (60 / instance.speed_kmh)


def hills_table(instance: Instance) -> np.ndarray:
    """What hills add to each drive, in kWh for each kg. Empty for a day without hills."""
    if not instance.has_hills:
        return np.zeros((0, 0))
    heights = np.array([place.elevation_m or 0.0 for place in instance.places])
    rise = heights - heights[:, None]
    ascent = np.maximum(rise, 0)
    if instance.matrix and instance.matrix.climb_m is not None:
        ascent = np.maximum(ascent, instance.matrix.climb_m)
        np.fill_diagonal(ascent, 0)
    return KWH_PER_KG_M * (ascent / CLIMBING_EFFICIENCY - (ascent - rise) * RECOVERED_SHARE)
