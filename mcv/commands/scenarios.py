"""List the scenarios saved on this computer, with links that open them from any browser."""

import argparse
from collections import defaultdict

from mcv.store import Store, store_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8501, metavar="N", help="the dashboard's")


def run(args: argparse.Namespace) -> int:
    by_owner, address = defaultdict(list), f"http://127.0.0.1:{args.port}"
    for scenario in Store("").scenarios(of_everyone=True):
        by_owner[scenario.owner].append(scenario)
    print(f"Saved in {store_path()}")
    for owner, scenarios in by_owner.items():
        print(f"\nOne browser's scenarios; to take them over, open {address}/Scenarios?owner={owner}")
        for scenario in scenarios:
            print(f"  {address}/?scenario={scenario.id}  {scenario.name!r}")
    return 0
