"""Print a synthetic instance as JSON."""

import argparse

from mcv.commands import common
from mcv.studies.generator import HORIZONS, LAYOUTS, generate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--requests", type=int, default=10, metavar="N", help="default: 10")
    parser.add_argument(
        "--stations", type=int, default=20, metavar="N", help="besides the depot's charger; default: 20"
    )
    parser.add_argument("--layout", choices=LAYOUTS, default="mixed", help="of the requests; default: mixed")
    parser.add_argument("--horizon", choices=HORIZONS, default="short", help="of the day; default: short")
    common.add_seed(parser)


def run(args: argparse.Namespace) -> int:
    common.print_json(generate(args.requests, args.layout, args.horizon, args.seed, args.stations))
    return 0
