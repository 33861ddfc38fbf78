"""Find the nearest point of road on which a van can stop."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from mcv.travel.city.extract import KM_PER_DEGREE
from mcv.travel.city.network import Network
from mcv.travel.roads import Spot

_MARK_EVERY_KM = 0.03


class Snapped(NamedTuple):
    segment: np.ndarray  # its first point
    share: np.ndarray  # of the way along it
    off_road_km: np.ndarray


class Snapper:
    def __init__(self, network: Network) -> None:
        self._scale = KM_PER_DEGREE * np.array([1, np.cos(np.radians(np.median(network.points[:, 0])))])
        self._points, segments = network.points * self._scale, network.stopping_segments()
        steps = self._points[segments + 1] - self._points[segments]
        marks = (np.hypot(*steps.T) // _MARK_EVERY_KM).astype(int) + 1
        which = np.repeat(np.arange(len(segments)), marks)
        share = (np.arange(len(which)) - (np.cumsum(marks) - marks)[which] + 0.5) / marks[which]
        self._segment_of_mark = segments[which]
        self._marks = KDTree(self._points[segments[which]] + steps[which] * share[:, None], balanced_tree=False)

    def snap(self, spots: Sequence[Spot]) -> Snapped:
        places = np.array(spots, float).reshape(-1, 2) * self._scale
        found = Snapped(np.zeros(len(places), int), np.zeros(len(places)), np.zeros(len(places)))
        # The nearest segment has a mark at most half a spacing further off than the nearest mark.
        reach = self._marks.query(places)[0] + _MARK_EVERY_KM / 2
        for at, marks in enumerate(self._marks.query_ball_point(places, reach, return_sorted=True)):
            segments = self._segment_of_mark[marks]
            steps, offsets = self._points[segments + 1] - self._points[segments], places[at] - self._points[segments]
            shares = ((offsets * steps).sum(axis=1) / np.maximum((steps * steps).sum(axis=1), 1e-18)).clip(0, 1)
            apart = np.hypot(*(offsets - steps * shares[:, None]).T)
            best = apart.argmin()
            found.segment[at], found.share[at], found.off_road_km[at] = segments[best], shares[best], apart[best]
        return found
