"""List the days and scenarios saved on this computer, with links that open them from any browser."""

import argparse

from mcv.work import days
from mcv.work.database import store_path
from mcv.work.store import TEAM, Store, owners


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8501, metavar="N", help="the dashboard's")


def run(args: argparse.Namespace) -> int:
    address = f"http://127.0.0.1:{args.port}"
    print(f"Saved in {store_path()}")
    for owner in owners():
        if owner == TEAM:
            print("\nThe team's work; to open it, run mcv dashboard --team")
        else:
            print(f"\nOne browser's work; to take it over, open {address}/Scenarios?owner={owner}")
        if dates := sorted(days.saved(Store(owner))):
            print(f"  Days: {', '.join(dates)}")
        for scenario in Store(owner).scenarios():
            print(f"  {address}/?scenario={scenario.id}  {scenario.name!r}")
    return 0
