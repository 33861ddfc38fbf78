"""The exact solver on the paper's 36 baseline instances, beside the paper's MILP with a time limit."""

import argparse
from functools import partial

import mcv
from common import announce, peak_mb, timed, warm_up
from public import by_the_papers_rule, expected


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--milp-seconds", type=float, default=5)
    limit = parser.parse_args().milp_seconds
    announce()
    warm_up()
    optima = {
        row["instance"]: row["distance"] for row in expected("paper-rule-optima") if row["battery_multiple"] == "9"
    }
    instances = [by_the_papers_rule(name) for name in optima]
    for solver, time_limit in ("exact", None), ("milp", limit):
        runs = [timed(partial(mcv.solve, each, solver, time_limit=time_limit, station_copies=1)) for each in instances]
        gaps = [
            plan.distance_km / float(km) - 1
            for (plan, _), km in zip(runs, optima.values(), strict=True)
            if not plan.unserved
        ]
        print(
            f"{solver}: {sum(plan.status == 'optimal' for plan, _ in runs)} of {len(runs)} proved, "
            f"{len(gaps)} served in full, "
            f"{sum(abs(gap) < 1e-5 for gap in gaps)} at the optimum, mean excess {sum(gaps) / len(gaps):.1%}; "
            f"{sum(s for _, s in runs):.1f} s in all, slowest {max(s for _, s in runs):.2f} s, peak {peak_mb():.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    main()
