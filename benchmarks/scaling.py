"""Time for one search iteration, and peak memory, by numbers of requests and stations. One thread."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import mcv
from common import announce, peak_mb, timed, warm_up
from mcv.studies.generator import generate

ITERATIONS = 100_000


def measure(requests: int, stations: int) -> str:
    warm_up()
    instance = generate(requests, "mixed", "short", 1, stations - 1)
    first, first_s = timed(lambda: mcv.solve(instance, "search", iterations=1, threads=1))
    plan, seconds = timed(lambda: mcv.solve(instance, "search", iterations=ITERATIONS, threads=1))
    return (
        f"{requests:5} requests {stations:4} stations: {1e6 * (seconds - first_s) / ITERATIONS:4.0f} µs an iteration, "
        f"{peak_mb():4.0f} MB; first plan {first.distance_km:,.0f} km in {first_s:.2f} s, "
        f"last {plan.distance_km:,.0f} km"
    )


if __name__ == "__main__":
    announce()
    for size in (100, 21), (100, 200), (1000, 21), (1000, 200):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(measure, *size).result(), flush=True)
