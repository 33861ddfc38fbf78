"""Put a request where it costs least, recharging on the way if need be."""

import numpy as np

from mcv.compiling.jit import inline, inner, int64
from mcv.routes.frontier import NONE
from mcv.routes.labels import EPS, advance, joins, retreat
from mcv.routes.network import DEPOT, Network
from mcv.routes.stations import shortlist
from mcv.solvers.search.charging import adopt_order, copy_order, shortest_km
from mcv.solvers.search.state import (
    Work,
    backward_row,
    forward_row,
    label,
    refresh,
    resize_gap,
    touch,
    uniform,
    unused_slot,
)

_BLINK = 0.01  # the chance of overlooking a position, so that the same ruin can be mended in other ways
_DOUBT_ALLOWANCE = 0.2  # the share of a route's length that new chargers may add
_FEW_ROUTES = 14
_NEAR_REQUESTS = 30


@inline
def _choose(work: Work, cost: float, slot: int, after: int, before: int, first: int, last: int) -> None:
    choice = work.choice[0]
    choice.cost, choice.route, choice.after, choice.before = cost, slot, after, before
    choice.first, choice.last = first, last


@inline
def _try_gap(net: Network, work: Work, slot: int, after: int, before: int, node: int, credit: float, own: bool) -> None:
    """Try a request in place of all between two nodes; if `own`, also with a charger just before or after it."""
    rows, van, choice, km = work.rows, work.routes[slot].van, work.choice[0], net.km
    origin, following = int64(work.nodes[slot, after]), int64(work.nodes[slot, before])
    head, tail = forward_row(work, slot, after), backward_row(work, slot, before)
    served, awaited, charged = int64(0), int64(1), int64(2)
    reached = advance(net, van, rows, head, served, origin, node)
    cost = km[origin, node] + km[node, following] - credit
    if reached and cost < choice.cost and joins(net, van, rows, served, tail, node, following):
        _choose(work, cost, slot, after, before, NONE, NONE)
        return
    if not own:
        return
    for onward in range(2):
        if onward:
            if not reached:
                return
            start, end, source, target = node, following, served, tail
        elif retreat(net, van, rows, tail, awaited, node, following):
            start, end, source, target = origin, node, head, awaited
        else:
            continue
        chargers = work.placer.shortlists[shortlist(net, work.placer, start, end)]
        for charger in chargers[1 : 1 + chargers[0]]:
            with_detour = cost + km[start, charger] + km[charger, end] - km[start, end]
            if with_detour >= choice.cost:
                break
            if advance(net, van, rows, source, charged, start, charger) and joins(
                net, van, rows, charged, target, charger, end
            ):
                _choose(
                    work, with_detour, slot, after, before, NONE if onward else charger, charger if onward else NONE
                )
                break


@inner
def _try_with_labels(net: Network, work: Work, slot: int, position: int, node: int, least: float) -> None:
    """Try a request on one leg, which may hold chargers. If that costs above `least`, note the leg as in doubt."""
    stop, nodes, choice = work.stops[slot, position], work.nodes[slot], work.choice[0]
    after, before = int64(stop.at), int64(work.stops[slot, position + 1].at)
    extra = net.surcharge[work.routes[slot].van, node]
    if label(net, work, slot, before - 1, after + 1):
        for gap in range(after - 1, before if before > after + 1 else after):
            whole = gap < after
            credit = (stop.leg_km if whole else net.km[nodes[gap], nodes[gap + 1]]) - extra
            _try_gap(net, work, slot, after if whole else gap, before if whole else gap + 1, node, credit, whole)
    doubts = work.doubts
    if least + 1e-6 < choice.cost and least < doubts[-1].cost:
        at = len(doubts) - 1
        while at and doubts[at - 1].cost > least:
            doubts[at], at = doubts[at - 1], at - 1
        doubts[at].route, doubts[at].position, doubts[at].cost = slot, position, least


@inline
def _scan(net: Network, work: Work, slot: int, node: int) -> None:
    route, stops, choice, place = work.routes[slot], work.stops[slot], work.choice[0], net.places[node]
    van, extra = net.vans[route.van], net.surcharge[route.van, node]
    room = van.start_kwh - route.kwh - place.kwh + EPS
    recharges = len(net.chargers) > 0
    route.seen = work.tally[0].stamp
    if not 0 < route.length < work.nodes.shape[1] - 3 or (room < 0 and not recharges and van.kwh_per_km == 0):
        return
    km_to, km_from = work.km_to[node], net.km_floor[node]
    minutes_to, minutes_from = work.minutes_to[node], net.minutes_floor[node]
    ready, best = place.earliest + place.service - EPS, choice.cost
    for position in range(route.size - 1):
        stop, following = stops[np.uint32(position)], stops[np.uint32(position + 1)]
        if following.latest < ready:
            continue
        if stop.depart > place.latest + EPS:
            break
        a, b = np.uint32(stop.node), np.uint32(following.node)
        added_km = km_to[a] + km_from[b] - stop.leg_km
        if added_km + extra >= best:
            continue
        start = max(stop.depart + minutes_to[a], place.earliest)
        if start > place.latest + EPS / 2 or start + place.service + minutes_from[b] > following.latest + EPS / 2:
            continue
        if uniform(work.random) < _BLINK:
            continue
        if route.length == route.size and net.direct_is_best and added_km * van.kwh_per_km <= room:
            _choose(work, added_km + extra, slot, position, position + 1, NONE, NONE)
        elif recharges:
            _try_with_labels(net, work, slot, position, node, added_km + extra)
        best = choice.cost


@inline
def _scan_routes(net: Network, work: Work, node: int) -> None:
    """Routes near the request first; the others only if none of those can take it."""
    tally = work.tally[0]
    tally.stamp += 1
    near = min(_NEAR_REQUESTS, work.neighbours.shape[1]) if tally.vans > _FEW_ROUTES else 1
    nearby = near + tally.saved
    for step in range(1, nearby + tally.slots):
        if step < near:
            slot = int64(work.route_of[work.neighbours[node, step]])
        elif step < nearby:
            slot = work.saved[step - near].route
        elif step == nearby and near > 1 and work.choice[0].cost < np.inf:
            return
        else:
            slot = step - nearby
        if slot >= 0 and work.routes[slot].seen != tally.stamp:
            _scan(net, work, slot, node)


@inline
def _order_with(work: Work, slot: int, position: int, node: int) -> int:
    work.order[copy_order(work, slot, 0, position + 1, 0)] = node
    return copy_order(work, slot, position + 1, work.routes[slot].size, position + 2)


@inner
def _settle_doubts(net: Network, work: Work, node: int) -> None:
    """See whether a promising leg can take the request once all of its route's chargers are placed afresh."""
    choice = work.choice[0]
    for number in range(len(work.doubts)):
        doubt = work.doubts[number]
        if doubt.cost + 1e-6 >= choice.cost:
            return
        route = work.routes[doubt.route]
        size, extra = _order_with(work, doubt.route, doubt.position, node), net.surcharge[route.van, node]
        most_added = min(choice.cost - extra - 1e-6, doubt.cost + _DOUBT_ALLOWANCE * route.km)
        km = shortest_km(net, work, route.van, size, route.km + most_added)
        if km < np.inf:
            _choose(work, km - route.km + extra, doubt.route, doubt.position, NONE, NONE, NONE)


@inline
def _alone(net: Network, work: Work, van: int, node: int) -> int:
    work.order[0], work.order[1], work.order[2] = net.vans[van].start, node, DEPOT
    return 3


@inline
def _try_new_route(net: Network, work: Work, node: int) -> None:
    choice, first = work.choice[0], int(uniform(work.random) * len(net.vans))
    for turn in range(first, first + len(net.vans)):
        van = turn if turn < len(net.vans) else turn - len(net.vans)
        extra = net.vans[van].fixed + net.surcharge[van, node]
        least = extra + work.km_to[node, net.vans[van].start] + net.km_floor[node, DEPOT]
        if work.spare_vans[van] > 0 and least < choice.cost:
            cost = extra + shortest_km(net, work, van, int64(_alone(net, work, van, node)), np.inf)
            if cost < choice.cost:
                choice.cost, choice.route, choice.van = cost, NONE, van


@inner
def insert(net: Network, work: Work, node: int, new_route: bool, careful: bool, most_cost: float) -> bool:
    """Insert a request where it costs least, or if asked and possible on a new route. False if it fits nowhere."""
    choice, tally = work.choice[0], work.tally[0]
    choice.cost, may_open = np.inf, tally.vans < tally.most_vans
    if new_route and may_open:
        _try_new_route(net, work, node)
    if choice.cost == np.inf:
        for number in range(len(work.doubts)):
            work.doubts[number].cost = np.inf
        _scan_routes(net, work, node)
        stuck = choice.cost == np.inf
        if may_open:
            _try_new_route(net, work, node)
        if work.doubts[0].cost < min(choice.cost, most_cost) and (careful or (stuck and may_open)):
            _settle_doubts(net, work, node)
    if choice.cost == np.inf:
        return False
    if choice.route == NONE:
        size = int64(_alone(net, work, choice.van, node))
        return adopt_order(net, work, unused_slot(work), choice.van, size, np.inf)
    slot, route = choice.route, work.routes[choice.route]
    if choice.before == NONE:
        km = route.km + choice.cost - net.surcharge[route.van, node]
        return adopt_order(net, work, slot, route.van, _order_with(work, slot, choice.after, node), km)
    touch(work, slot)
    resize_gap(work, slot, choice.after, choice.before, 1 + (choice.first != NONE) + (choice.last != NONE))
    at = choice.after + 1
    for each in choice.first, node, choice.last:
        if each != NONE:
            work.nodes[slot, at], at = each, at + 1
    refresh(net, work, slot)
    return True
