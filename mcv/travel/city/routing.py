"""Road distances, times and shapes in a prepared city."""

import itertools
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np
import polyline

from mcv.travel.city.network import Network
from mcv.travel.city.quickest import NONE, Graph, Search, Stops, arrive, explore, new_search
from mcv.travel.city.snapping import Snapped, Snapper
from mcv.travel.roads import Spot, Table

_COST, _SECONDS, _KM, _CLIMB = range(4)
_SEARCHES_AT_ONCE = 16


class CityRoads:
    def __init__(self, network: Network, city: str, heights: np.ndarray | None = None) -> None:
        """With a height for each of the network's points, the metres climbed are summed too."""
        self.heights, extras = heights, []
        if heights is not None:
            rise = np.append(np.diff(heights), 0)
            extras.append(np.column_stack([rise, -rise]).clip(0))
        self.city, self.network, self._snapper = city, network, Snapper(network)
        self._link_of = network.link_of_points()
        km = network.segment_km()[:, None].repeat(2, axis=1)
        kmh = network.kmh.reshape(-1, 2)[self._link_of]
        seconds = np.divide(km * 3600, kmh, out=np.zeros_like(km), where=kmh > 0)
        amounts = np.stack([seconds * network.reluctance[self._link_of, None], seconds, km, *extras], axis=2)
        self._running = np.cumsum(np.concatenate([np.zeros_like(amounts[:1]), amounts]), axis=0)

    def table(self, origins: Sequence[Spot], destinations: Sequence[Spot]) -> Table:
        sums = self.sums(origins, destinations)
        kerbs = self._snapper.snap(origins)
        table = Table(sums[..., _KM].round(4), (sums[..., _SECONDS] / 60).round(4), kerbs.off_road_km)
        if self.heights is None:
            return table
        before, after = self.heights[kerbs.segment], self.heights[kerbs.segment + 1]
        return table._replace(
            climb_m=sums[..., _CLIMB].clip(0).round(1), height_m=before + kerbs.share * (after - before)
        )

    def off_road_km(self, spots: Sequence[Spot]) -> np.ndarray:
        return self._snapper.snap(spots).off_road_km

    def sums(self, origins: Sequence[Spot], destinations: Sequence[Spot]) -> np.ndarray:
        """By origin and destination: the cost, seconds, km and climb of the best drive. It searches from the fewer."""
        starts, ends = (self._stops(self._snapper.snap(spots)) for spots in (origins, destinations))
        ends = self._with_copies(ends)
        if len(origins) <= len(destinations):
            return _search_on_all_cores(self._forward, starts, ends)
        return _search_on_all_cores(self._backward, ends.reversed(), starts.reversed()).swapaxes(0, 1)

    def shapes(self, spots: Sequence[Spot]) -> list[str]:
        snapped = self._snapper.snap(spots)
        stops, points, lines = self._stops(snapped), self.network.points, []
        kerbs = points[snapped.segment] + snapped.share[:, None] * (
            points[snapped.segment + 1] - points[snapped.segment]
        )
        for start, end in itertools.pairwise(range(len(spots))):
            _, search = _search(
                self._forward, stops.part(slice(start, end)), self._with_copies(stops.part(slice(end, end + 1)))
            )
            passed = self._points_passed(self._arcs_driven(search), snapped.segment[start], snapped.segment[end])
            line = np.vstack([spots[start], kerbs[start], points[passed], kerbs[end], spots[end]]).round(5)
            distinct = [point for point, _ in itertools.groupby(map(tuple, line.tolist()))]
            lines.append(polyline.encode(distinct * 2 if len(distinct) == 1 else distinct))
        return lines

    @cached_property
    def _forward(self) -> Graph:
        return self._graph(self.network.turn_from, self.network.turn_to)

    @cached_property
    def _backward(self) -> Graph:
        return self._graph(self.network.turn_to, self.network.turn_from)

    def _graph(self, turn_from: np.ndarray, turn_to: np.ndarray) -> Graph:
        network, amounts = self.network, self._running.shape[2]
        by_link = self._running[network.first_point[1:] - 1] - self._running[network.first_point[:-1]]
        by_turn = np.zeros((len(turn_from), amounts))
        by_turn[:, _COST], by_turn[:, _SECONDS] = network.turn_s + network.turn_penalty_s, network.turn_s
        order = np.argsort(turn_from, kind="stable")
        first_turn = np.searchsorted(turn_from[order], np.arange(len(network.arc_of) + 1))
        return Graph(first_turn, turn_to[order], by_turn[order], by_link.reshape(-1, amounts)[network.arc_of])

    def _stops(self, snapped: Snapped) -> Stops:
        link, running, first_point = self._link_of[snapped.segment], self._running, self.network.first_point
        passed = running[snapped.segment]
        here = passed + snapped.share[:, None, None] * (running[snapped.segment + 1] - passed)
        before, after = here - running[first_point[link]], running[first_point[link + 1] - 1] - here
        before[:, 1], after[:, 1] = after[:, 1].copy(), before[:, 1].copy()
        arcs = 2 * link[:, None] + np.arange(2)
        return Stops(np.where(self.network.can_stop[arcs], arcs, NONE), before.clip(0), after.clip(0))

    def _with_copies(self, ends: Stops) -> Stops:
        """A van may arrive while it is part-way through a restriction."""
        first_copy = len(self.network.kmh)
        copied = self.network.arc_of[first_copy:]
        copies = [[np.flatnonzero(copied == arc) + first_copy for arc in arcs] for arcs in ends.arcs]
        layers = 1 + max((len(states) for sides in copies for states in sides), default=0)
        states = np.full((len(copies), layers, 2), NONE)
        states[:, 0] = ends.arcs
        for end, side in itertools.product(range(len(copies)), range(2)):
            states[end, 1 : 1 + len(copies[end][side]), side] = copies[end][side]
        before, after = (np.concatenate([amounts] * layers, axis=1) for amounts in (ends.before, ends.after))
        return Stops(states.reshape(len(copies), 2 * layers), before, after)

    def _arcs_driven(self, search: Search) -> list[int]:
        arcs, state = [], int(search.last_arc[0])
        while state >= 0:
            arcs.append(int(self.network.arc_of[state]))
            state = int(search.previous[state])
        return [-2 - state, *reversed(arcs)]

    def _points_passed(self, arcs: list[int], first_segment: int, last_segment: int) -> list[int]:
        passed: list[int] = []
        for at, arc in enumerate(arcs):
            link, is_backward = divmod(arc, 2)
            low, high = self.network.first_point[link : link + 2]
            if at == 0:
                low, high = (low, first_segment + 1) if is_backward else (first_segment + 1, high)
            if at == len(arcs) - 1:
                low, high = (last_segment + 1, high) if is_backward else (low, last_segment + 1)
            passed += reversed(range(low, high)) if is_backward else range(low, high)
        return passed


def _search_on_all_cores(graph: Graph, starts: Stops, ends: Stops) -> np.ndarray:
    sums = np.zeros((len(starts.arcs), len(ends.arcs), graph.state_amounts.shape[1]))

    def fill(first: int) -> None:
        rows = slice(first, first + _SEARCHES_AT_ONCE)
        sums[rows] = _search(graph, starts.part(rows), ends)[0]

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(fill, range(0, len(sums), _SEARCHES_AT_ONCE)))
    return sums


def _search(graph: Graph, starts: Stops, ends: Stops) -> tuple[np.ndarray, Search]:
    """The amounts between all pairs, and the search from the last start."""
    sums = np.zeros((len(starts.arcs), len(ends.arcs), graph.state_amounts.shape[1]))
    search = new_search(graph, len(ends.arcs))
    search.is_wanted[ends.arcs[ends.arcs != NONE]] = True
    wanted = int(search.is_wanted.sum())
    for arcs, before, after, row in zip(*starts, sums, strict=True):
        explore(graph, arcs, after, wanted, search)
        arrive(arcs, before, ends, search, row)
    return sums, search
