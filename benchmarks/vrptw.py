"""Search beside PyVRP on Solomon's or Homberger's files: both at once, one thread each, for the same time."""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean
from typing import Any

import numpy as np

from common import announce, peak_mb, warm_up
from mcv.solvers.options import Options
from mcv.solvers.solve import solve_with
from public import expected, vrptw


def with_mcv(name: str, seconds: float) -> tuple[float, float, float]:
    """Distance, seconds to the first plan, and peak memory."""
    instance, began, reports = vrptw(name), time.perf_counter(), []
    options = Options("search", time_limit=seconds, threads=1)
    plan = solve_with(instance, options, report=lambda _: reports.append(time.perf_counter() - began))
    assert not plan.unserved
    return plan.distance_km, reports[0], peak_mb()


def with_pyvrp(name: str, seconds: float) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    instance = vrptw(name)
    assert instance.matrix is not None
    van, depot, tenths = instance.fleet[0], instance.depot, np.rint(10 * instance.matrix.distance_km).astype(int)
    hours: dict[str, Any] = {"tw_early": int(10 * depot.open_min), "tw_late": int(10 * depot.close_min)}
    clients = [
        pyvrp.Client(
            location=node,
            delivery=[int(request.energy_kwh)],
            service_duration=int(10 * request.service_min),
            tw_early=int(10 * request.earliest_min),
            tw_late=int(10 * request.latest_min),
        )
        for node, request in enumerate(instance.requests, 1)
    ]
    vehicles = pyvrp.VehicleType(van.count or len(clients), capacity=[int(van.battery_kwh)], **hours)
    locations = [pyvrp.Location(0, 0) for _ in tenths]
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0, **hours)], [vehicles], [tenths], [tenths])
    return pyvrp.solve(data, MaxRuntime(seconds), seed=0, collect_stats=False).cost() / 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=["solomon", "homberger"])
    parser.add_argument("--seconds", type=float, help="default: 10 for Solomon, 60 for Homberger")
    args = parser.parse_args()
    large = args.set == "homberger"
    seconds, gaps = args.seconds or (60 if large else 10), []
    announce()
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn) as ours, ProcessPoolExecutor(1, spawn) as theirs:
        ours.submit(warm_up).result()
        for known in (row for row in expected("vrptw-best-known") if ("_" in row["instance"]) == large):
            name = known["instance"]
            peer = theirs.submit(with_pyvrp, name, seconds)
            km, first, memory = ours.submit(with_mcv, name, seconds).result()
            gaps.append([100 * (each / float(known["distance"]) - 1) for each in (km, peer.result())])
            figures = (
                f"mcv {gaps[-1][0]:5.2f}%  PyVRP {gaps[-1][1]:5.2f}%  first plan {first:.2f} s  peak {memory:.0f} MB"
            )
            print(f"{name:9} {figures}", flush=True)
    print("Mean gap to best known: mcv {:.2f}%, PyVRP {:.2f}%".format(*map(fmean, zip(*gaps, strict=True))))


if __name__ == "__main__":
    main()
