"""Driving whose speed changes with the hour. Leaving later never arrives sooner."""

from typing import Any

import numpy as np

from mcv.compiling.jit import inline, inner, int64, kernel
from mcv.routes.labels import EPS, leg_minutes
from mcv.routes.network import Network


@inline
def _arrival(periods: np.ndarray, time: float, minutes: float) -> float:
    for number in range(len(periods) - 1):
        covered = (periods[number + 1].begins - time) * periods[number].speed
        if covered >= minutes:
            return time + minutes / periods[number].speed
        if covered > 0:
            time, minutes = periods[number + 1].begins, minutes - covered
    return time + minutes / periods[-1].speed


@kernel
def arrival(periods: np.ndarray, time: float, minutes: float) -> float:
    """When a drive ends that would take `minutes` at the day's best speed."""
    return _arrival(periods, time, minutes)


@inline
def _departure(periods: np.ndarray, time: float, minutes: float) -> float:
    for number in range(len(periods) - 1, 0, -1):
        covered = (time - periods[number].begins) * periods[number].speed
        if covered >= minutes:
            return time - minutes / periods[number].speed
        if covered > 0:
            time, minutes = periods[number].begins, minutes - covered
    return time - minutes / periods[0].speed


@inline
def task(net: Network, van: int, node: int, at: int, part: int, rest: int) -> tuple[float, float, float]:
    """The window and the minutes of one of a stop's three parts: a break, the service, and a break."""
    terms, place = net.rules.terms[van], net.places[node]
    if part == 1 and at and node >= net.first_request:
        return place.earliest, place.latest, place.service
    if part != 1 and rest == 2 * at + part // 2:
        return terms.rest_from, terms.rest_to, terms.rest_minutes
    return -np.inf, np.inf, 0.0


@inner
def stretch_end(net: Network, table: Any, van: int, number: int, rest: int, time: float) -> float:
    """When a van that begins a stretch at a time reaches its end. Infinite if it misses a window."""
    nodes, end = table.nodes, table.visits[number].at
    for at in range(table.visits[number - 1].at + 1 if number else 0, end + 1):
        if at:
            time = _arrival(net.rules.traffic, time, leg_minutes(net, van, nodes[at - 1], nodes[at]))
        for part in range(3):
            opens, closes, takes = task(net, van, nodes[at], int64(at), part, rest)
            if time > closes + 10 * EPS:
                return np.inf
            time = time if at == end else max(time, opens) + takes
    return time


@inner
def last_beginning(net: Network, table: Any, van: int, number: int, rest: int, time: float) -> float:
    """The latest that a stretch can begin, keep its windows, and end by a time that it can end by at all."""
    nodes, end = table.nodes, table.visits[number].at
    for at in range(end, table.visits[number - 1].at if number else -1, -1):
        for part in range(2, -1, -1):
            _, closes, takes = task(net, van, nodes[at], int64(at), part, rest)
            time = min(time if at == end else time - takes, closes)
        if at:
            time = _departure(net.rules.traffic, time, leg_minutes(net, van, nodes[at - 1], nodes[at]))
    return time
