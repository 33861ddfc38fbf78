"""Dijkstra's search over turns. It sums any amounts along the best drives; the first amount is the one it minimises."""

from typing import NamedTuple

import numpy as np

from mcv.compiling.jit import inline, kernel

NONE = -1


class Graph(NamedTuple):
    first_turn: np.ndarray  # by state, and one past the last
    turn_to: np.ndarray
    turn_amounts: np.ndarray
    state_amounts: np.ndarray  # for driving the whole of its arc


class Stops(NamedTuple):
    """Places on links, each with a column for either direction, and then any for copies of those two arcs."""

    arcs: np.ndarray  # NONE where a van cannot stop in that direction
    before: np.ndarray  # the amounts from the arc's start to the place
    after: np.ndarray  # and from the place to its end

    def reversed(self) -> "Stops":
        return Stops(self.arcs, self.after, self.before)

    def part(self, rows: slice) -> "Stops":
        return Stops(self.arcs[rows], self.before[rows], self.after[rows])


class Search(NamedTuple):
    reached: np.ndarray  # by state: the amounts up to the start of its arc
    previous: np.ndarray  # the state before; for a first turn, -2 minus the arc that the van set out on
    is_wanted: np.ndarray
    heap_costs: np.ndarray
    heap_states: np.ndarray
    last_arc: np.ndarray  # by end: the arc that it is reached on; -2 minus that arc if no turn is taken


def new_search(graph: Graph, ends: int) -> Search:
    states, room = len(graph.state_amounts), 2 * len(graph.turn_to) + 2
    by_state = np.empty_like(graph.state_amounts), np.empty(states, np.int64), np.zeros(states, np.bool_)
    return Search(*by_state, np.empty(room), np.empty(room, np.int64), np.empty(ends, np.int64))


@inline
def _push(costs: np.ndarray, states: np.ndarray, size: int, cost: float, state: int) -> None:
    at = size
    while at > 0 and costs[(at - 1) >> 1] > cost:
        parent = (at - 1) >> 1
        costs[at], states[at] = costs[parent], states[parent]
        at = parent
    costs[at], states[at] = cost, state


@inline
def _drop_first(costs: np.ndarray, states: np.ndarray, size: int) -> None:
    """`size` is what the heap has afterwards."""
    cost, state, at, child = costs[size], states[size], 0, 1
    while child < size:
        child += costs[child + 1] < costs[child]
        if costs[child] >= cost:
            break
        costs[at], states[at] = costs[child], states[child]
        at, child = child, 2 * child + 1
    costs[at], states[at] = cost, state


@kernel
def explore(graph: Graph, arcs: np.ndarray, after: np.ndarray, wanted: int, search: Search) -> None:
    """From one place, until the `wanted` states that are marked in the search have been reached."""
    reached, costs, states, size = search.reached, search.heap_costs, search.heap_states, 0
    for state in range(len(reached)):
        reached[state, 0] = np.inf
    for side in range(len(arcs)):
        if arcs[side] == NONE:
            continue
        for turn in range(graph.first_turn[arcs[side]], graph.first_turn[arcs[side] + 1]):
            to = graph.turn_to[turn]
            if after[side, 0] + graph.turn_amounts[turn, 0] < reached[to, 0]:
                for amount in range(reached.shape[1]):
                    reached[to, amount] = after[side, amount] + graph.turn_amounts[turn, amount]
                search.previous[to] = -2 - arcs[side]
                _push(costs, states, size, reached[to, 0], to)
                size += 1
    while size > 0 and wanted > 0:
        cost, state = costs[0], states[0]
        size -= 1
        _drop_first(costs, states, size)
        if cost > reached[state, 0]:
            continue
        wanted -= search.is_wanted[state]
        for turn in range(graph.first_turn[state], graph.first_turn[state + 1]):
            to = graph.turn_to[turn]
            if cost + graph.state_amounts[state, 0] + graph.turn_amounts[turn, 0] < reached[to, 0]:
                for amount in range(reached.shape[1]):
                    driven = reached[state, amount] + graph.state_amounts[state, amount]
                    reached[to, amount] = driven + graph.turn_amounts[turn, amount]
                search.previous[to] = state
                _push(costs, states, size, reached[to, 0], to)
                size += 1


@kernel
def arrive(arcs: np.ndarray, before: np.ndarray, ends: Stops, search: Search, row: np.ndarray) -> None:
    """Fill in the amounts from the place that was explored to each end."""
    for end in range(len(row)):
        row[end, 0] = np.inf
        for side in range(ends.arcs.shape[1]):
            arc = ends.arcs[end, side]
            if arc == NONE:
                continue
            is_ahead = side < 2 and arc == arcs[side] and ends.before[end, side, 0] >= before[side, 0]
            start = -before[side, 0] if is_ahead else search.reached[arc, 0]
            if start + ends.before[end, side, 0] < row[end, 0]:
                search.last_arc[end] = -2 - arc if is_ahead else arc
                for amount in range(row.shape[1]):
                    start = -before[side, amount] if is_ahead else search.reached[arc, amount]
                    row[end, amount] = start + ends.before[end, side, amount]
