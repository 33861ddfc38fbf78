"""The bundled day with every rule: the first plan, its cost beside other objectives and a long run, and a re-plan."""

import argparse
import time

import numpy as np

import mcv
from common import announce, timed, warm_up
from mcv.files import bundled
from mcv.model.instance import Request
from mcv.solvers.options import Options
from mcv.solvers.solve import solve_with

SPREAD, RUNS = 0.2, 2000


def late_share(day: mcv.Instance, plan: mcv.Plan) -> float:
    """Each drive and service takes a lognormal multiple of its time. Recharges and breaks take as planned."""
    rng, late = np.random.default_rng(0), []
    for route in plan.routes:
        now = np.full(RUNS, route.stops[0].depart_min)
        for before, stop in zip(route.stops, route.stops[1:-1], strict=False):
            driving, serving = rng.lognormal(-(SPREAD**2) / 2, SPREAD, (2, RUNS))
            now, place = now + driving * (stop.arrive_min - before.depart_min), day.place(stop.id)
            if isinstance(place, Request):
                rests = route.rest_min is not None and stop.arrive_min - 1e-6 <= route.rest_min < stop.depart_min
                rest = day.van_type(route.vehicle).rest
                late.append(np.mean(now > place.latest_min))
                now = np.maximum(now, place.earliest_min) + serving * place.service_min
                now += rest.minutes if rest and rests else 0
            else:
                now += stop.depart_min - stop.start_min
    return float(np.mean(late))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", type=float, default=300, help="seconds for the long run")
    args = parser.parse_args()
    announce()
    warm_up(with_rules=True)
    day, began, reports = bundled.load("city-day-80-rules"), time.perf_counter(), []
    plan = solve_with(day, Options(time_limit=10), report=lambda _: reports.append(time.perf_counter() - began))
    print(f"First plan after {reports[0]:.2f} s; {late_share(day, plan):.1%} late with {SPREAD:.0%} noise")
    print(f"A re-plan at 11:00 takes {timed(lambda: mcv.replan(day, plan, 660))[1]:.2f} s")
    plans = {"cost, 10 s": plan}
    for objective, seconds in ("distance", 10), ("vehicles", 10), ("cost", args.long):
        plans[f"{objective}, {seconds:g} s"] = mcv.solve(day, objective=objective, time_limit=seconds, seed=1)
    for name, each in plans.items():
        print(f"{name:15} {each.cost:,.2f}, {each.vehicles} vans, {each.distance_km:.0f} km, {each.status}")


if __name__ == "__main__":
    main()
