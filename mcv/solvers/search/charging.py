"""Placing and removing a route's chargers during the search."""

import numpy as np

from mcv.compiling.jit import inline, inner, int64
from mcv.routes.labels import joins
from mcv.routes.network import Network
from mcv.routes.stations import place_stations
from mcv.solvers.search.state import (
    Work,
    assign,
    backward_row,
    forward_row,
    label,
    mix,
    resize_gap,
    rewrite,
    touch,
    uniform,
)


@inline
def copy_order(work: Work, slot: int, first: int, end: int, to: int) -> int:
    """Copy some of a route's stops into `work.order`. Returns where the copy ends."""
    for position in range(first, end):
        work.order[to + position - first] = work.stops[slot, position].node
    return to + end - first


@inner
def shortest_km(net: Network, work: Work, van: int, size: int, most_km: float) -> float:
    """The km of `work.order` with its best chargers, or infinity if above `most_km`.

    The search meets the same orders again and again, so answers are kept: a distance, or negated, a floor on it.
    """
    key = np.uint64(van + 1)
    for position in range(size):
        key = (key + np.uint64(work.order[position])) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    memo = work.memo[mix(key) & np.uint64(len(work.memo) - 1)]
    if memo.key != key or (memo.km < 0 and -memo.km < most_km):
        km, length = place_stations(net, van, work.order[:size], work.placer, most_km, work.tally[0].thorough != 0)
        memo.key, memo.km = key, km if length > 0 else -max(most_km, 1e-9)
    return memo.km if 0 <= memo.km <= most_km else np.inf


@inner
def adopt_order(net: Network, work: Work, slot: int, van: int, size: int, km: float) -> bool:
    """Make `work.order`, known to take `km` with its best chargers, a slot's route."""
    length = place_stations(net, van, work.order[:size], work.placer, km + 1e-6, work.tally[0].thorough != 0)[1]
    if length <= 0:
        return False
    touch(work, slot)
    assign(work, slot, van, length)
    for at in range(length):
        work.nodes[slot, at] = work.placer.route[at]
    rewrite(net, work, slot)
    return True


@inner
def _drop_idle_from(net: Network, work: Work, slot: int) -> None:
    route, nodes = work.routes[slot], work.nodes[slot]
    length, forwards = route.length, uniform(work.random) < 0.5
    for step in range(1, length - 1):
        at = step - (length - route.length) if forwards else length - 1 - step
        origin, charger, node = int64(nodes[at - 1]), nodes[at], int64(nodes[at + 1])
        if (
            charger < net.first_request
            and net.km[origin, node] <= net.km[origin, charger] + net.km[charger, node] + 1e-9
            and label(net, work, slot, at - 1, at + 1)
            and joins(
                net,
                route.van,
                work.rows,
                forward_row(work, slot, at - 1),
                backward_row(work, slot, at + 1),
                origin,
                node,
            )
        ):
            resize_gap(work, slot, at - 1, at + 1, int64(0))
    if route.length < length:
        rewrite(net, work, slot)


@inline
def drop_idle_chargers(net: Network, work: Work) -> None:
    """From each route changed in this iteration."""
    for number in range(work.tally[0].saved):
        slot = work.saved[number].route
        if work.routes[slot].length > work.routes[slot].size:
            _drop_idle_from(net, work, slot)


@inline
def improve_chargers(net: Network, work: Work, slot: int) -> None:
    route = work.routes[slot]
    size = copy_order(work, slot, 0, route.size, 0)
    km = shortest_km(net, work, route.van, size, route.km - 1e-5)
    if km < np.inf:
        adopt_order(net, work, slot, route.van, size, km)
