"""The phases of a search, each of which hands runs of iterations to the threads."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from mcv.routes.problem import Problem, Tour
from mcv.routes.router import Router
from mcv.solvers.budget import Budget, Outcome, Progress, Standing
from mcv.solvers.obstacles import Obstacles, can_serve
from mcv.solvers.partition import Column, choose
from mcv.solvers.search.allowance import Allowance
from mcv.solvers.search.anneal import Heat
from mcv.solvers.search.pool import best_routes
from mcv.solvers.search.rescue import lacks_links, making_room, routes_through
from mcv.solvers.search.worker import LONGEST_ROUTE, Geometry, Worker

# Temperatures, in mean legs of the best plan
_HOT, _WARM, _COLD = 1.2, 0.1, 0.025
_ITERATIONS_PER_REQUEST = 1200  # in one cooling
_ROUND_PER_REQUEST = 8  # iterations
_PATIENCE = 0.25  # the share of the allowance spent on one attempt to save a van
_POOLED_STOPS_PER_S = 50_000
_QUICK_CBC = ["-preprocess", "off", "-cuts", "off", "-heuristics", "off", "-maxNodes", "200"]
_REQUESTS_PER_PART = 150
_PROBING_SHARE = 0.1  # of the time, for telling hopeless requests from the others
_RESCUE_ITERATIONS, _MOST_RESCUERS = 20, 2000


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def solve_search(
    problem: Problem,
    budget: Budget,
    seed: int = 0,
    threads: int | None = None,
    iterations: int | None = None,
    start: Sequence[Tour] = (),
) -> Outcome:
    if not problem.requests:
        return Outcome([], True, 0.0)
    threads, usable = threads or cores(), [tour for tour in start if len(tour.nodes) < LONGEST_ROUTE]
    with budget.halt_flag() as halt, ThreadPoolExecutor(threads, "mcv-search") as executor:
        search = _Search(problem, Allowance(budget, iterations), seed, threads, executor, halt, usable)
        search.run()
    return Outcome(search.best if search.best or not budget.stop.is_set() else None)


class _Search:
    def __init__(
        self,
        problem: Problem,
        allowance: Allowance,
        seed: int,
        threads: int,
        executor: ThreadPoolExecutor,
        halt: np.ndarray,
        start: list[Tour],
    ) -> None:
        self.problem, self.allowance, self.executor, self.halt = problem, allowance, executor, halt
        geometry, self.router = Geometry.of(problem), Router(problem.net)
        self.workers = [Worker(problem, geometry, each) for each in np.random.SeedSequence(seed).spawn(threads)]
        self.rng = np.random.default_rng(seed)
        self.best, self.best_cost = start, problem.cost(start)
        self.rescuers: dict[Tour, None] = {}  # in the order found
        self.message, self.hopeless, self.leniency = "Building a first plan", set[int](), 0.0

    def run(self) -> None:
        self._build()
        if self.best:
            self.message = "Searching"
            self._anneal_all(0.03, 3 * _WARM, _WARM)
        if self.problem.van_cost or self._absent(self.best):
            self.message = "Saving vans" if self.problem.van_cost else "Fitting in more requests"
            self._squeeze(0.6)
        if self._absent(self.best) and (self.problem.instance.matrix or len(self.problem.kinds) > 1):
            self._rescue(0.7)
        if not self.best:
            return
        self.message = "Shortening routes"
        self._shorten(0.87)
        self.message = "Recombining routes"
        self._recombine(0.97)
        self.message = "Polishing"
        self._anneal_all(0.995, _WARM, _COLD / 2)
        self._place_chargers_exactly()

    def _build(self) -> None:
        places, vans = self.problem.net.places, self.problem.net.vans
        self.hopeless = {node for node in self.problem.requests if places["kwh"][node] > vans["usable"].max() + 1e-6}
        self._insert_absent()
        budget = self.allowance.budget
        probing = budget if self.allowance.iterations else budget.share(_PROBING_SHARE * budget.remaining)
        obstacles = Obstacles(self.problem, probing)
        self.hopeless |= {node for node in self._absent(self.best) if obstacles.bars(node)}
        doubtful = (node for node in self._absent(self.best) if probing.remaining)
        beyond_shortlists = (node for node in doubtful if not self._can_serve(node, thorough=False))
        if lacks_links(self.problem) or any(map(self._can_serve, beyond_shortlists)):
            for worker in self.workers:
                worker.try_every_charger()
            self._insert_absent(self.halt)

    def _insert_absent(self, halt: np.ndarray | None = None) -> None:
        worker = self.workers[0]
        self._load(worker, self.best, len(self.problem.requests))
        # The first plan is never cut short by the clock: it takes a moment, and without it there is nothing to show.
        halt = np.array([self.allowance.budget.stop.is_set()]) if halt is None else halt
        worker.run(Heat(1, 0.0, len(self._absent(self.best))), halt)
        self._offer(worker.best())

    def _can_serve(self, node: int, thorough: bool = True) -> bool:
        return any(can_serve(self.router, van, node, thorough) for van in range(len(self.problem.kinds)))

    def _absent(self, tours: Sequence[Tour]) -> list[int]:
        return [node for node in self.problem.left_out(tours) if node not in self.hopeless]

    def _spare_vans(self, tours: Sequence[Tour]) -> np.ndarray:
        counts = self.problem.net.vans["count"]
        return counts - np.bincount([tour.van for tour in tours], minlength=len(counts))

    def _most_vans(self, tours: Sequence[Tour]) -> int:
        """Where vans count, none is added to a plan that serves all it can."""
        return len(tours) if self.problem.van_cost and not self._absent(self.best) else len(self.problem.requests)

    def _load(self, worker: Worker, tours: Sequence[Tour], most_vans: int | None = None) -> None:
        absent = self._absent(tours)
        if most_vans is None:
            most_vans = self._most_vans(tours)
        worker.load(tours, absent, self._spare_vans(tours), most_vans)

    def _offer(self, tours: list[Tour]) -> None:
        """Keep a plan if it is the best so far."""
        if (cost := self.problem.cost(tours)) < self.best_cost:
            self.best, self.best_cost = tours, cost
        best, allowance = self.best, self.allowance
        standing = Standing(len(self.problem.left_out(best)), len(best), sum(map(self.problem.km, best)))
        allowance.budget.report(Progress(self.message, standing, lambda: min(allowance.used, 1.0)))

    def _in_parallel(self, task: Callable[[Worker, Allowance], None], workers: Sequence[Worker] = ()) -> None:
        workers = workers or self.workers
        forks = [self.allowance.fork() for _ in workers]
        list(self.executor.map(task, workers, forks))
        self.allowance.join(forks)

    def _mean_leg(self) -> float:
        legs = sum(len(self.problem.order(tour)) + 1 for tour in self.best)
        return max(sum(map(self.problem.km, self.best)) / max(legs, 1), 1e-6)

    def _temperatures(self, until: float, hot: float, cold: float) -> Callable[[float], float]:
        """A cooling curve from now on, in units of the best plan's mean leg."""
        scale, since = self._mean_leg(), self.allowance.used
        return lambda used: scale * hot * (cold / hot) ** min((used - since) / max(until - since, 1e-9), 1.0)

    def _cool(self, worker: Worker, allowance: Allowance, until: float, curve: Callable[[float], float]) -> None:
        for count in allowance.slices(until):
            worker.run(Heat(count, curve(allowance.used), leniency=self.leniency), self.halt)

    def _anneal_all(self, until: float, hot: float, cold: float) -> None:
        """Each thread anneals the best plan, or if it is large, its own part of it."""
        curve, since = self._temperatures(until, hot, cold), self.allowance.used
        parts = min(len(self.workers), len(self.problem.requests) // _REQUESTS_PER_PART, len(self.best) // 4)
        # Between rounds the threads meet, in Python, so a round must be long enough to be worth that.
        affordable = self.allowance.expected_iterations / (_ROUND_PER_REQUEST * len(self.problem.requests))
        rounds = max(1, round((until - since) * min(affordable, 200 if parts > 1 else 40)))
        current = self.best
        self.leniency = 0.0 if self._absent(current) else self._mean_leg()
        for worker in self.workers:
            self._load(worker, current)
        for end in np.linspace(since, until, rounds + 1)[1:].tolist():
            if self.allowance.used >= end:
                continue
            workers = self._divide(current, parts) if parts > 1 else self.workers
            self._in_parallel(partial(self._cool, until=end, curve=curve), workers)
            if parts > 1:
                current = [tour for worker in workers for tour in worker.current()]
                self._offer([tour for worker in workers for tour in worker.best()])
            else:
                self._offer(min(workers, key=lambda worker: worker.best_cost).best())

    def _divide(self, tours: list[Tour], parts: int) -> list[Worker]:
        """Share out the routes so that neighbours stay together, along a line that differs each time."""
        km, orders = self.problem.net.km, [self.problem.order(tour) for tour in tours]
        one, other = self.rng.choice(self.problem.requests, 2, replace=False)
        along = km[one] - km[other]
        ranked = sorted(range(len(tours)), key=lambda number: along[orders[number]].mean())
        absent, spare, first = self._absent(tours), self._spare_vans(tours), self.rng.integers(parts)
        for part, numbers in enumerate(np.array_split(ranked, parts)):
            own, turn = [tours[number] for number in numbers], (part + first) % parts
            self.workers[part].load(own, absent[turn::parts], (spare + turn) // parts, self._most_vans(own))
        return self.workers[:parts]

    def _squeeze(self, until: float) -> None:
        """Fit in every request; then, if vans count, take a route away and fit its requests in, again and again."""
        while self.allowance.used < until and (self._absent(self.best) or (self.problem.van_cost and self.best[1:])):
            goal = len(self._absent(self.best)), len(self.best)
            give_up = min(self.allowance.used + _PATIENCE, until)
            for worker in self.workers:
                self._load_squeezed(worker)
            while goal == (len(self._absent(self.best)), len(self.best)):
                if self.allowance.used >= give_up:
                    return
                end = min(self.allowance.used + 0.002, give_up)
                self._in_parallel(partial(self._press, until=end))
                self._offer(min(self.workers, key=lambda worker: worker.best_cost).best())

    def _load_squeezed(self, worker: Worker) -> None:
        if self._absent(self.best):
            self._load(worker, self.best)
            return
        sizes = [len(self.problem.order(tour)) * (1 + self.rng.random()) for tour in self.best]
        dropped = int(np.argmin(sizes))
        self._load(worker, self.best[:dropped] + self.best[dropped + 1 :], len(self.best) - 1)

    def _press(self, worker: Worker, allowance: Allowance, until: float) -> None:
        for count in allowance.slices(until):
            if worker.run(Heat(count, self._mean_leg() / 2, 16, squeezing=True), self.halt) < count:
                return

    def _rescue(self, until: float) -> None:
        """Force in a route for a request that is left out, mend the rest, and go on from there if no more are lost."""
        problem, worker, current = self.problem, self.workers[0], self.best
        give_up = min(self.allowance.used + _PATIENCE, until)
        for count in self.allowance.slices(give_up, _RESCUE_ITERATIONS):
            if not self._absent(self.best):
                return
            found = routes_through(problem, self.router, int(self.rng.choice(self._absent(current))), self.rng)
            self.rescuers.update(dict.fromkeys(found))
            if found:
                forced = found[self.rng.integers(len(found))]
                self._load(worker, making_room(problem, self.router, current, forced, self.rng))
                worker.run(Heat(count, self._mean_leg() / 2, 16, squeezing=True), self.halt)
                self._offer(tours := worker.best())
                current = tours if len(self._absent(tours)) <= len(self._absent(self.best)) + 1 else self.best

    def _shorten(self, until: float) -> None:
        """Several coolings if there is time for them: each ends in another valley, and all feed the pool."""
        since = self.allowance.used
        iterations = (until - since) * self.allowance.expected_iterations
        cycles = min(max(1, math.floor(iterations / (_ITERATIONS_PER_REQUEST * len(self.problem.requests)))), 20)
        for end in np.linspace(since, until, cycles + 1)[1:].tolist():
            self._anneal_all(end, _HOT, _COLD)

    def _recombine(self, until: float) -> None:
        problem, allowance = self.problem, self.allowance
        if allowance.used >= until:
            return
        if allowance.iterations is None:
            seconds = allowance.budget.remaining * (until - allowance.used) / (1 - allowance.used)
            budget, most_stops = allowance.budget.share(seconds), int(_POOLED_STOPS_PER_S * min(seconds, 3))
        else:  # CBC is then bounded by its node limit alone
            budget, most_stops = allowance.budget, min(allowance.iterations, _POOLED_STOPS_PER_S // 2)
        routes: dict[int, tuple[float, Tour]] = {}
        for worker in self.workers:
            for key, cost, tour in best_routes(worker.pool, most_stops // len(self.workers)):
                routes[key] = min((cost, tour), routes.get(key, (cost, tour)))
        rescuers = list(self.rescuers)[-_MOST_RESCUERS:]
        tours = list(dict.fromkeys([*self.best, *rescuers, *(tour for _, tour in routes.values())]))
        # A limit on vans gives CBC a far better bound than their cost does.
        rebate, most_vans = problem.van_cost, len(self.best) if problem.van_cost else None
        columns = [Column(tour.van, problem.order(tour), problem.tour_cost(tour) - rebate) for tour in tours]
        cutoff = ["-cutoff", str(self.best_cost - rebate * len(self.best) - 1e-4)]
        if picked := choose(problem, columns, budget, [*cutoff, *_QUICK_CBC], most_vans)[0]:
            self._offer([tours[number] for number in picked])

    def _place_chargers_exactly(self) -> None:
        """The search tries only each leg's most promising chargers; the final plan gets the best of all."""
        problem, tours = self.problem, list(self.best)
        grace = Budget(self.allowance.budget.remaining + 0.3)
        for number, tour in enumerate(tours):
            if grace.remaining:
                tours[number] = self.router.best_tour(tour.van, problem.order(tour), problem.km(tour) - 1e-6) or tour
        self._offer(tours)
