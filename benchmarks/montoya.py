"""Montoya's instances with nonlinear charging, beside the best known hours. Each core solves its own file."""

import argparse
import multiprocessing
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

import mcv
from common import announce
from public import SHARED, expected


def gap(known: dict[str, str], seconds_per_customer: float) -> float:
    """In per cent. The published hours leave out service."""
    day = mcv.read(SHARED / "data" / "montoya" / f"{known['instance']}.xml")
    plan = mcv.solve(day, "search", time_limit=min(seconds_per_customer * len(day.requests), 60), threads=1)
    assert plan.cost is not None and not plan.unserved, known["instance"]
    hours = plan.cost - sum(request.service_min for request in day.requests) / 60
    return 100 * (hours / float(known["hours"]) - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds-per-customer", type=float, default=0.1, help="but never more than 60 s a file")
    parser.add_argument("--customers", type=int, nargs="*", default=[10, 20, 40, 80, 160, 320])
    parser.add_argument("--every", type=int, default=1, help="take only every nth file")
    args = parser.parse_args()
    announce()
    files = [row for row in expected("montoya-best-known") if int(row["customers"]) in args.customers][:: args.every]
    gaps = defaultdict(list)
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        for known, found in zip(files, pool.map(gap, files, [args.seconds_per_customer] * len(files)), strict=True):
            gaps[int(known["customers"])].append(found)
            print(f"{known['instance']:16} {found:6.2f}%", flush=True)
    for customers, found_gaps in sorted(gaps.items()):
        reached = sum(each < 0.005 for each in found_gaps)
        print(f"{customers} customers: mean gap {fmean(found_gaps):.2f}%, {reached} of {len(found_gaps)} reached")


if __name__ == "__main__":
    main()
