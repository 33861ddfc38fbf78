"""A city's roads as arrays.

A *link* is a stretch of road between junctions, a run of `points` joined by straight *segments*. Driving link n forward
is *arc* 2n, and backward 2n + 1. The search moves from *state* to state by *turns*. The first states are the arcs; the
rest are copies of arcs for a van that is part-way through a restriction that spans several roads.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from mcv.model.geometry import EARTH_RADIUS_KM
from mcv.travel.city.extract import Box

_FILE = "roads.npz"


class Network(NamedTuple):
    points: np.ndarray  # latitude and longitude, link after link
    first_point: np.ndarray  # by link, and one past the last
    reluctance: np.ndarray  # by link
    kmh: np.ndarray  # by arc
    can_stop: np.ndarray  # by arc: a van may stop on it, and can get from it to every other such arc
    arc_of: np.ndarray  # by state
    turn_from: np.ndarray
    turn_to: np.ndarray
    turn_s: np.ndarray
    turn_penalty_s: np.ndarray  # counts only when ways are compared
    off_ground: np.ndarray = np.zeros(0, bool)  # by link: a bridge or a tunnel. Empty in cities prepared without it

    @classmethod
    def load(cls, folder: Path) -> "Network":
        with np.load(folder / _FILE) as arrays:
            return cls(**arrays)

    def save(self, folder: Path) -> None:
        np.savez(folder / _FILE, **self._asdict())

    def link_of_points(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.reluctance)), np.diff(self.first_point))

    def stopping_segments(self) -> np.ndarray:
        """The first point of each segment on which a van may stop."""
        link = self.link_of_points()
        either_way = self.can_stop[::2] | self.can_stop[1::2]
        return np.flatnonzero((link[:-1] == link[1:]) & either_way[link[:-1]])

    def segment_km(self) -> np.ndarray:
        """From each point to the next."""
        north, east = np.radians(self.points.T)
        across = np.diff(east) * np.cos((north[:-1] + north[1:]) / 2)
        km = np.append(np.hypot(np.diff(north), across) * EARTH_RADIUS_KM, 0)
        km[self.first_point[1:] - 1] = 0
        return km

    def box(self) -> Box:
        starts = self.stopping_segments()
        ends = self.points[np.concatenate([starts, starts + 1])]
        return Box(*ends.min(axis=0).tolist(), *ends.max(axis=0).tolist())
