"""Which turns a van may take, and how long they take."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mcv.travel.city.driving import BLOCKED

_SHARP_TURN_S, _TURN_ROUND_S = 7.5, 20.0
_LONGEST_RESTRICTION = 40  # arcs

Drive = tuple[int, ...]  # arcs, in order


class Arcs(NamedTuple):
    tail: np.ndarray  # OpenStreetMap's ids, like `head` and `way`
    head: np.ndarray
    way: np.ndarray
    is_open: np.ndarray
    bearing: np.ndarray  # in degrees, on leaving its tail


class Restriction(NamedTuple):
    is_only: bool
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]


class _Junctions:
    def __init__(self, arcs: Arcs) -> None:
        self.head, self.way = arcs.head.tolist(), arcs.way.tolist()
        self._leaving: dict[int, list[int]] = defaultdict(list)
        self.on_way: dict[int, list[int]] = defaultdict(list)
        for arc, tail in zip(np.flatnonzero(arcs.is_open).tolist(), arcs.tail[arcs.is_open].tolist(), strict=True):
            self._leaving[tail].append(arc)
            self.on_way[self.way[arc]].append(arc)

    def after(self, arc: int) -> list[int]:
        return self._leaving[self.head[arc]]


def allowed_turns(
    arcs: Arcs, delays: Mapping[int, float], restrictions: Sequence[Restriction]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each state's arc, and each turn's states before and after."""
    junctions, is_open = _Junctions(arcs), arcs.is_open.tolist()
    forbidden = {drive for restriction in restrictions for drive in _forbidden(restriction, junctions)}
    begun = sorted({drive[:length] for drive in forbidden for length in range(2, len(drive))})
    states = [(arc,) for arc in range(len(is_open))] + begun
    state_of = {drive: state for state, drive in enumerate(begun, len(is_open))}
    turn_from, turn_to = [], []
    for state, drive in enumerate(states):
        if not is_open[arc := drive[-1]]:
            continue
        back, is_blocked = arc ^ 1, delays.get(junctions.head[arc]) == BLOCKED
        onward = [] if is_blocked else [each for each in junctions.after(arc) if each != back]
        # A van turns round only where the road ends.
        for following in onward or [back] * is_open[back]:
            endings = [(*drive[start:], following) for start in range(len(drive))]
            if forbidden.isdisjoint(endings):
                turn_from.append(state)
                turn_to.append(next((state_of[ending] for ending in endings if ending in state_of), following))
    return np.array([drive[-1] for drive in states]), np.array(turn_from, int), np.array(turn_to, int)


def turn_seconds(arcs: Arcs, delays: Mapping[int, float], before: np.ndarray, after: np.ndarray) -> np.ndarray:
    _, junction, roads = np.unique(arcs.head, return_inverse=True, return_counts=True)
    angle = np.abs((arcs.bearing[after] - arcs.bearing[before ^ 1]) % 360 - 180)
    # Little for a slight bend, about half for a right angle, and nearly all beyond that.
    steering = _SHARP_TURN_S / (1 + np.exp((90 - angle) / 14)) * (roads[junction[before]] > 2)
    waiting = np.array([delays.get(node, 0.0) for node in arcs.head.tolist()])[before]
    return np.where(after == before ^ 1, _SHARP_TURN_S + _TURN_ROUND_S, steering + waiting)


def _forbidden(restriction: Restriction, junctions: _Junctions) -> Iterator[Drive]:
    for way in restriction.from_ways:
        for first in junctions.on_way.get(way, ()):
            named = list(_named_drives(restriction, junctions, (first,)))
            if not restriction.is_only:
                yield from named
                continue
            on_course = {drive[:length] for drive in named for length in range(1, len(drive) + 1)}
            for begun in on_course.difference(named):
                yield from ((*begun, arc) for arc in junctions.after(begun[-1]) if (*begun, arc) not in on_course)


def _named_drives(restriction: Restriction, junctions: _Junctions, begun: Drive) -> Iterator[Drive]:
    """The ways to go on from `begun`, through the restriction's middle, onto the road where it ends."""
    if restriction.via_ways:
        is_through = {junctions.way[arc] for arc in begun[1:]} == set(restriction.via_ways)
    else:
        is_through = junctions.head[begun[-1]] in restriction.via_nodes
    for arc in junctions.after(begun[-1]):
        way = junctions.way[arc]
        if is_through and way in restriction.to_ways:
            # From a way onto itself means turning round, not going straight on.
            if restriction.is_only or way != junctions.way[begun[-1]] or arc == begun[-1] ^ 1:
                yield (*begun, arc)
        elif way in restriction.via_ways and len(begun) < _LONGEST_RESTRICTION and {arc, arc ^ 1}.isdisjoint(begun):
            yield from _named_drives(restriction, junctions, (*begun, arc))
