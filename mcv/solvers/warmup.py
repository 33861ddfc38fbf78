"""Compile or load a solver's kernels before its clock starts."""

import threading
from collections import defaultdict
from collections.abc import Callable

from mcv.compiling.jit import on_compile
from mcv.model.instance import Instance
from mcv.routes.problem import Problem
from mcv.routes.router import Router
from mcv.solvers.assembly import assemble
from mcv.solvers.budget import Budget, Outcome, Progress
from mcv.solvers.exact import solve_exact
from mcv.solvers.insertion import insert_all
from mcv.solvers.search import solve_search

COMPILING = Progress("Compiling the solver for this computer. This happens once and takes about 20 s", compiling=True)

_ready: set[str] = set()
_locks: dict[str, threading.Lock] = defaultdict(threading.Lock)
_TINY = {
    "fleet": [{"id": "van", "battery_kwh": 3, "consumption_kwh_per_km": 1, "recharge_kw": 60}],
    "depot": {"id": "D", "open_min": 0, "close_min": 9},
    "requests": [{"id": "C", "energy_kwh": 1, "earliest_min": 0, "latest_min": 9, "service_min": 1}],
    "matrix": {"distance_km": [[0, 1], [1, 0]], "time_min": [[0, 1], [1, 0]]},
}


def prepare(solver: str, report: Callable[[Progress], None] = lambda _: None) -> None:
    lock = _locks[solver]
    if not lock.acquire(timeout=1):
        report(COMPILING)
        lock.acquire()
    try:
        if solver not in _ready:
            with on_compile(lambda: report(COMPILING)):
                _solve_a_tiny_day(solver)
            _ready.add(solver)
    finally:
        lock.release()


def _solve_a_tiny_day(solver: str) -> None:
    problem = Problem(Instance.from_dict(_TINY))
    if solver == "exact":
        outcome = solve_exact(problem, Budget())
    elif solver == "search":
        outcome = solve_search(problem, Budget(), threads=1, iterations=1)
    else:
        outcome = Outcome(insert_all(problem, Router(problem.net), [], problem.requests, Budget()))
    assemble(problem, outcome, solver)
