"""Distance as the crow flies."""

import numpy as np

EARTH_RADIUS_KM = 6371.0088


def crow_km(origin: np.ndarray, points: np.ndarray, latlon: bool) -> np.ndarray:
    """Kilometres as the crow flies from one point to each of many."""
    if not latlon:
        return np.hypot(*(points - origin).T)
    north, east = np.radians(points - origin).T
    narrowing = np.cos(np.radians(origin[0])) * np.cos(np.radians(points[:, 0]))
    haversine = np.sin(north / 2) ** 2 + narrowing * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
