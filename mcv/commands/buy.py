"""Say what to buy for some days: vans and batteries, or a charger."""

import argparse
import threading
from collections.abc import Callable
from contextlib import nullcontext

from mcv.commands import common
from mcv.model.errors import InputError
from mcv.solvers.budget import Progress
from mcv.studies.buying.chargers import best_charger
from mcv.studies.buying.fleet import cheapest_fleet
from mcv.studies.buying.outlook import Winter, outlook
from mcv.studies.buying.study import MOST_DAYS, SECONDS, Finding, Prices, Study
from mcv.studies.cluster import connect
from mcv.studies.variants import days_like

_COSTS = {
    "van": "a van without its battery, for a day",
    "kwh": "a kWh of battery, for a day",
    "charger": "a charger, for a day",
    "km": "a km, on days without costs",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser, "files", nargs="+")
    parser.add_argument("--question", choices=("fleet", "charger", "outlook"), default="fleet", help="default: fleet")
    parser.add_argument("--days", type=int, metavar="N", help="add synthetic days like the first, to make N in all")
    parser.add_argument("--share", type=float, default=95, metavar="PERCENT", help="of requests to serve; default 95")
    for name, what in _COSTS.items():
        usual = getattr(Prices, name)
        parser.add_argument(
            f"--{name}-cost", type=float, default=usual, metavar="X", help=f"of {what}; default {usual:g}"
        )
    parser.add_argument("--time-limit", type=float, default=SECONDS, metavar="S", help="for each solve")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="solve on this Dask cluster")


def run(args: argparse.Namespace) -> int:
    prices = Prices(**{name: getattr(args, f"{name}_cost") for name in _COSTS})
    if args.days is not None and not 1 <= args.days <= MOST_DAYS:
        raise InputError(f"--days: must be from 1 to {MOST_DAYS}, not {args.days}")
    days = [common.load_instance(file, args) for file in args.files]
    days += days_like(days[0], 1 + (args.days or 0) - len(days))[1:]
    with connect(args.scheduler) if args.scheduler else nullcontext() as cluster:

        def work(stop: threading.Event, report: Callable[[Progress], None]) -> Finding:
            study = Study(args.time_limit, stop, report, cluster)
            if args.question == "charger":
                return best_charger(study, days, prices).finding()
            fleet = cheapest_fleet(study, days, prices, args.share / 100)
            return fleet.finding() if args.question == "fleet" else outlook(fleet, Winter()).finding()

        finding = common.watch(work)
    print(f"{finding.sentence}\n{finding.trust}. {finding.evidence}")
    return 0
