"""Proofs for small days: generate every route that could be in a best plan, then choose among them.

The same day without batteries gives a floor on what any plan costs, and on what it costs to complete a partial one.
Routes are generated up to a threshold a little above that floor, and the threshold is raised until the best plan
found lies within it. No better plan can then exist.
"""

import math

import numpy as np

from mcv.model.errors import SolverError
from mcv.routes.frontier import NONE, new_frontier
from mcv.routes.network import Network
from mcv.routes.problem import Problem, Tour
from mcv.routes.router import Router
from mcv.solvers.budget import Budget, Outcome, Standing
from mcv.solvers.exact.kernels import CHARGER_ROWS, Tables, add_van, fill_finish, generate_routes
from mcv.solvers.insertion import insert_all
from mcv.solvers.obstacles import Obstacles
from mcv.solvers.partition import Column, choose

MAX_REQUESTS = 16
MAX_STATIONS = 1000
_LABEL_BYTES = 500_000_000
_GAPS = (0.02, 0.06, 0.15, 0.35, 0.8)
_LAST_CHOICE_S = 0.3


def solve_exact(problem: Problem, budget: Budget, start: list[Tour] | None = None) -> Outcome:
    router = Router(problem.net)
    tours = insert_all(problem, router, start or [], problem.left_out(start or []), budget)
    km = sum(map(problem.km, tours))
    budget.announce("Proving the best plan", Standing(len(problem.left_out(tours)), len(tours), km))
    obstacles = Obstacles(problem, budget)
    barred = {node for node in problem.left_out(tours) if obstacles.bars(node)}
    with budget.halt_flag() as halt:
        labelling = _Labelling(problem, [node for node in problem.requests if node not in barred], halt)
        columns, bound, proved = labelling.best_columns(problem.cost(tours), km)
    if problem.lacks_stations:
        bound = -math.inf if problem.instance.matrix else labelling.without_batteries
    if columns:
        picked, is_best = choose(problem, columns, Budget(budget.remaining + _LAST_CHOICE_S))
        chosen = [_with_chargers(problem, router, columns[number]) for number in picked or ()]
        tours = min(chosen, tours, key=problem.cost)
        proved = proved and is_best
    proved = proved and problem.cost(tours) <= bound + _tolerance(bound)
    return Outcome(tours if tours or proved else None, proved, problem.km_bound(bound, tours))


def _tolerance(cost: float) -> float:
    return 1e-6 + abs(cost) * 1e-13


def _with_chargers(problem: Problem, router: Router, column: Column) -> Tour:
    tour = router.best_tour(column.van, column.order, column.cost - problem.net.vans["fixed"][column.van] + 1e-5)
    if tour is None:
        raise SolverError("The exact solver chose a route that cannot be driven.")
    return tour


class _Labelling:
    def __init__(self, problem: Problem, requests: list[int], halt: np.ndarray) -> None:
        self.problem, self.halt, net = problem, halt, problem.hopeful_net
        self.without_batteries = -math.inf  # a floor on any plan's cost, whichever stations there are
        self.net, self.vans = net, [van for van, count in enumerate(net.vans["count"]) if count]
        self.requests = np.array(requests, np.int64)
        penalty = net.places["penalty"]
        self.hopeless = float(penalty[problem.requests].sum() - penalty[self.requests].sum())
        self.penalties = _sum_by_set(penalty[self.requests]) + self.hopeless
        label_bytes = 8 * (5 + net.rates.shape[1])
        rows = min(_LABEL_BYTES // label_bytes, 20_000 << len(self.requests)) + CHARGER_ROWS
        self.front = new_frontier(net, rows, len(self.penalties) * max(len(self.requests), 1))
        self.tables = {van: self._new_tables(van) for van in self.vans}

    def best_columns(self, upper: float, km: float) -> tuple[list[Column], float, bool]:
        """The routes of the cheapest plans found, a floor on any plan's cost, and whether those plans reach it."""
        if not len(self.requests):
            return [], self.hopeless, True
        if not self._generate(_without_batteries(self.net), upper):
            return [], -math.inf, False
        bound = self.without_batteries = float(self._cover()[-1])
        for van, tables in self.tables.items():
            tables.rest[:] = self._cover(without=van)[::-1]
            fill_finish(self.net, tables)
        for tables in self.tables.values():
            tables.cost[:] = math.inf
        base, proved = bound, False
        for gap in sorted({*(share * max(km, 1.0) for share in _GAPS), self.problem.km_ceiling, math.inf}):
            threshold = min(upper, base + gap)
            complete = self._generate(self.net, threshold)
            value = float(self._cover()[-1])
            upper = min(upper, value)
            if not complete:
                break
            bound, proved = min(upper, threshold), value <= threshold + _tolerance(threshold)
            if proved or threshold == upper:
                break
        return self._columns_within(value + _tolerance(value)), bound, proved

    def _new_tables(self, van: int) -> Tables:
        sets, count = len(self.penalties), len(self.requests)
        extra = _sum_by_set(self.net.surcharge[van, self.requests]) + self.net.vans["fixed"][van]
        floor_of_rest = self.hopeless + float(np.minimum(self.net.vans["fixed"], 0).sum())
        return Tables(
            self.requests,
            np.full((sets, count), floor_of_rest),
            np.zeros(sets),
            extra,
            np.full(sets, math.inf),
            np.zeros((sets, count), np.int32),
            self.net.chargers.copy(),
        )

    def _generate(self, net: Network, threshold: float) -> bool:
        for van, tables in self.tables.items():
            self.front.heads[:] = NONE
            if not generate_routes(net, van, tables, self.front, threshold + _tolerance(threshold), self.halt):
                return False
        return True

    def _cover(self, without: int | None = None) -> np.ndarray:
        """By set: the least cost of serving or skipping it with the routes found, less one van of a kind."""
        table = self.penalties.copy()
        for van, tables in self.tables.items():
            count = self.net.vans["count"][van]
            if count >= len(self.requests):
                add_van(tables.cost, table, table)
                continue
            for _ in range(count - (van == without)):
                before = table.copy()
                add_van(tables.cost, before, table)
                if np.array_equal(before, table):
                    break
        return table

    def _columns_within(self, cost: float) -> list[Column]:
        return [
            Column(van, tables.order[served, : served.bit_count()][::-1].tolist(), float(tables.cost[served]))
            for van, tables in self.tables.items()
            for served in np.flatnonzero(tables.cost + self._cover(without=van)[::-1] <= cost).tolist()
        ]


def _sum_by_set(values: np.ndarray) -> np.ndarray:
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def _without_batteries(net: Network) -> Network:
    if not len(net.chargers):
        return net
    vans, places = net.vans.copy(), net.places.copy()
    vans["kwh_per_km"] = places["kwh"] = vans["usable"] = vans["start_kwh"] = 0
    return net._replace(
        km=net.km_floor, minutes=net.minutes_floor, vans=vans, places=places, chargers=net.chargers[:0].copy()
    )
