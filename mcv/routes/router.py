"""Route evaluation for Python callers."""

import math
from collections.abc import Sequence

import numpy as np

from mcv.model.errors import SolverError
from mcv.routes.frontier import FULL
from mcv.routes.labels import EPS, SPARE, trace
from mcv.routes.network import DEPOT, Network
from mcv.routes.problem import Tour
from mcv.routes.stations import new_placer, place_stations_from_python

_MOST_LABELS = 1 << 23


class Router:
    """Not to be shared between threads."""

    def __init__(self, net: Network) -> None:
        self.net = net
        self._placer = new_placer(net, 4 * len(net.km) + 64, 1 << 14, 1 << 12)

    def best_tour(
        self, van: int, order: Sequence[int], most_km: float = math.inf, thorough: bool = True
    ) -> Tour | None:
        """The shortest way for a van to serve requests in this order, if there is one within `most_km`."""
        nodes = np.array([self.net.vans["start"][van], *order, DEPOT], np.int64)
        # The quick answer bounds the thorough one, which then has few chargers to consider.
        km, tour = self._place(van, nodes, most_km, False)
        if thorough and len(self.net.chargers):
            shorter_km, shorter = self._place(van, nodes, min(km, most_km), True)
            if shorter_km < km - EPS:
                return shorter
        return tour

    def labels(self, tour: Tour, start_min: float | None = None) -> np.ndarray:
        """A label for each stop, up to the first that breaks a rule."""
        rows = np.zeros((len(tour.nodes), SPARE + self.net.rates.shape[1]))
        start_min = self.net.vans["start_min"][tour.van] if start_min is None else start_min
        return rows[: trace(self.net, tour.van, np.array(tour.nodes, np.int64), rows, float(start_min))]

    def is_feasible(self, tour: Tour) -> bool:
        return len(self.labels(tour)) == len(tour.nodes)

    def without_idle_stops(self, tour: Tour) -> Tour:
        """Drop each charger that the van can do without at no extra distance."""
        km = self.net.km
        for at in range(len(tour.nodes) - 2, 0, -1):
            before, node, after = tour.nodes[at - 1 : at + 2]
            if node < self.net.first_request and km[before, after] <= km[before, node] + km[node, after] + 1e-9:
                shorter = Tour(tour.van, tour.nodes[:at] + tour.nodes[at + 1 :])
                tour = shorter if self.is_feasible(shorter) else tour
        return tour

    def _place(self, van: int, nodes: np.ndarray, most_km: float, thorough: bool) -> tuple[float, Tour | None]:
        while True:
            km, length = place_stations_from_python(self.net, van, nodes, self._placer, float(most_km), thorough)
            if length != FULL:
                return km, Tour(van, tuple(self._placer.route[:length].tolist())) if length else None
            labels = len(self._placer.front.rows)
            if labels >= _MOST_LABELS:
                raise SolverError("A route has too many ways to recharge to compare. Keep fewer stations.")
            self._placer = new_placer(self.net, 2 * len(self._placer.route), 8 * labels, 1 << 12)
