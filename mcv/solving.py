"""`mcv.solve`: choose a solver, run it, and return a checked plan."""

import threading
from collections.abc import Callable

from mcv.assembly import assemble
from mcv.errors import InputError
from mcv.instance import Instance
from mcv.options import Options
from mcv.plan import Plan
from mcv.routing.problem import Problem
from mcv.solvers import cbc, exact, warmup
from mcv.solvers.budget import Budget, Outcome, Progress
from mcv.solvers.milp import solve_milp

PROOF_SECONDS = 60.0


def solve(
    instance: Instance,
    solver: str = "auto",
    objective: str = "distance",
    time_limit: float | None = None,
    *,
    seed: int = 0,
    threads: int | None = None,
    station_copies: int = 2,
    stop: threading.Event | None = None,
) -> Plan:
    """Serve as many requests as possible, then minimise the objective.

    At the time limit, or once `stop` is set, the best plan so far is returned.
    """
    return solve_with(instance, Options(solver, objective, time_limit, seed, threads, station_copies), stop)


def solve_with(
    instance: Instance,
    options: Options,
    stop: threading.Event | None = None,
    report: Callable[[Progress], None] = lambda _: None,
) -> Plan:
    solver = "exact" if options.solver == "auto" else options.solver
    cbc.executable()
    warmup.prepare(solver, report)
    budget = Budget(options.time_limit or PROOF_SECONDS, stop or threading.Event(), report)
    problem = Problem(instance, options.objective)
    plan = assemble(problem, _run(solver, problem, options, budget), solver)
    return plan.model_copy(update={"runtime_s": round(budget.elapsed, 3)})


def _run(solver: str, problem: Problem, options: Options, budget: Budget) -> Outcome:
    if solver == "milp":
        return solve_milp(problem, budget, options.station_copies)
    if len(problem.requests) > exact.MAX_REQUESTS:
        raise InputError(f"solver: exact takes up to {exact.MAX_REQUESTS} requests")
    return exact.solve_exact(problem, budget)
