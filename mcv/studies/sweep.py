"""Solve instances at many settings, in parallel."""

import itertools
import math
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from mcv.model.check import faults
from mcv.model.errors import InputError, SolverError
from mcv.model.instance import Instance
from mcv.model.plan import Plan
from mcv.model.sliders import Settings
from mcv.routes.problem import Problem
from mcv.solvers import cbc, warmup
from mcv.solvers.assembly import assemble
from mcv.solvers.budget import Outcome, Progress
from mcv.solvers.options import Options
from mcv.solvers.search import cores
from mcv.solvers.solve import first_solver, solve_with
from mcv.solvers.start import tours_from
from mcv.studies import kept

FIELDS = ("battery_kwh", "recharge_kw", "service_factor")
COLUMNS = (*FIELDS, "status", "distance_km", "vehicles", "station_visits", "unserved", "proved", "instance", "error")
MAX_CELLS = 10_000


class Axis(NamedTuple):
    field: str
    values: Sequence[float]
    relative: bool = False  # values are multiples of each instance's own


@dataclass(eq=False)
class Cell:
    instance: Instance
    settings: Settings
    at: tuple[float, ...] = ()  # its value on each axis
    plan: Plan | None = None
    error: str | None = None

    @cached_property
    def adjusted(self) -> Instance:
        return self.settings.apply(self.instance)

    def row(self) -> dict[str, Any]:
        row: dict[str, Any] = dict(zip(FIELDS, self.settings.filled(self.instance), strict=True))
        row |= {"status": "failed" if self.error else "not_run", "instance": self.instance.name, "error": self.error}
        if plan := self.plan:
            row |= {name: getattr(plan, name) for name in ("status", "distance_km", "vehicles", "station_visits")}
            row |= {"unserved": len(plan.unserved), "proved": str(plan.proved).lower()}
        return row


def grid(instances: Sequence[Instance], axes: Sequence[Axis], base: Settings | None = None) -> list[Cell]:
    if (count := len(instances) * math.prod(len(axis.values) for axis in axes)) > MAX_CELLS:
        raise InputError(f"this sweep has {count:,} cells; the limit is {MAX_CELLS:,}")
    cells = []
    for instance in instances:
        own = dict(zip(FIELDS, Settings().filled(instance), strict=True))
        for at in itertools.product(*(axis.values for axis in axes)):
            values = {a.field: value * (own[a.field] if a.relative else 1) for a, value in zip(axes, at, strict=True)}
            cells.append(Cell(instance, replace(base or Settings(), **values), at))
    return cells


def run_cells(
    cells: Sequence[Cell],
    options: Options,
    stop: threading.Event | None = None,
    report: Callable[[Progress], None] = lambda _: None,
    cluster: tuple[Executor, int] | None = None,
) -> None:
    """Fill in each cell's plan or error as it finishes. `cluster` is an executor elsewhere, with its width."""
    stop, family = stop or threading.Event(), defaultdict(list)
    for cell in cells:
        family[id(cell.instance)].append(cell)
    waiting = _recall(cells, options)
    if waiting and not cluster:
        cbc.executable()
        for solver in {first_solver(len(cell.instance.requests), options) for cell in waiting}:
            warmup.prepare(solver, report)
    executor, width = cluster or (ThreadPoolExecutor(options.threads or cores()), options.threads or cores())
    running: dict[Future[Plan], Cell] = {}
    try:
        for cell in cells:
            _share(cell, family[id(cell.instance)], options)
        while (waiting or running) and not stop.is_set():
            done = len(cells) - len(waiting) - len(running)
            report(Progress(f"Solved {done:,} of {len(cells):,}", fraction=(done / len(cells)).__float__))
            while waiting and len(running) < width:
                cell = waiting.pop()
                start = _best_harder(cell, family[id(cell.instance)])
                task = solve_with, cell.adjusted, replace(options, threads=1), start, None if cluster else stop
                running[executor.submit(*task)] = cell
            for future in wait(running, 0.1, FIRST_COMPLETED).done if not stop.is_set() else ():
                if not stop.is_set():  # a solve that was cut short must not pass for a finished one
                    _collect(cell := running.pop(future), future, options)
                    _share(cell, family[id(cell.instance)], options)
    finally:
        for future in running:
            future.cancel()
        executor.shutdown(wait=not cluster)


def _recall(cells: Sequence[Cell], options: Options) -> list[Cell]:
    """Returns the cells still to solve, the hardest settings last."""
    for cell in (cell for cell in cells if not cell.plan):
        try:
            cell.plan, cell.error = kept.find(cell.adjusted, options), None
        except InputError as error:
            cell.error = str(error)

    def ease(cell: Cell) -> tuple[float, ...]:
        battery, rate, factor = cell.settings.filled(cell.instance)
        return battery, rate, -factor

    return sorted((cell for cell in cells if not cell.plan and not cell.error), key=ease, reverse=True)


def _collect(cell: Cell, future: Future[Plan], options: Options) -> None:
    try:
        plan = future.result()
        if broken := faults(cell.adjusted, plan):
            raise SolverError(f"The plan failed the check: {broken[0]}.")
    except Exception as error:  # whatever went wrong here, the other cells go on
        cell.error = str(error) or type(error).__name__
    else:
        cell.plan = plan
        if plan.status != "no_plan":
            kept.keep(cell.adjusted, options, plan)


def _best_harder(cell: Cell, family: Sequence[Cell]) -> Plan | None:
    harder = (
        other.plan for other in family if other.plan and cell.settings.is_as_easy_as(other.settings, cell.instance)
    )
    return min(harder, key=Plan.rank, default=None)


def _share(cell: Cell, family: Sequence[Cell], options: Options) -> None:
    """Carry plans from harder settings to easier ones, so that no curve rises through the luck of a search."""
    if not cell.plan:
        return
    if not cell.plan.proved:
        _improve(cell, _best_harder(cell, family), options)
    for other in family:
        if other.plan and not other.plan.proved and other.settings.is_as_easy_as(cell.settings, cell.instance):
            _improve(other, cell.plan, options)


def _improve(cell: Cell, plan: Plan | None, options: Options) -> None:
    if plan and cell.plan and plan.beats(cell.plan):
        problem = Problem(cell.adjusted, options.objective)
        cell.plan = assemble(problem, Outcome(tours_from(problem, plan)), plan.solver)
        kept.keep(cell.adjusted, options, cell.plan)
