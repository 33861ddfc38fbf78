"""Check a plan against its instance."""

import argparse

from mcv.check import faults
from mcv.commands import common
from mcv.files.reading import read_plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    parser.add_argument("plan", metavar="PLAN", help="a plan as JSON")
    common.add_settings(parser)


def run(args: argparse.Namespace) -> int:
    instance = common.settings_of(args).apply(common.load_instance(args.file, args))
    broken = faults(instance, read_plan(args.plan))
    print("\n".join(broken) or "valid")
    return 1 if broken else 0
