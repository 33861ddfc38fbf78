"""Plan a day."""

import argparse

from mcv.commands import common
from mcv.solvers.milp import lp_text
from mcv.solving import solve_with


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    common.add_options(parser)
    common.add_settings(parser)
    parser.add_argument("--json", action="store_true", help="print the plan as JSON")
    parser.add_argument("--write-lp", metavar="FILE", help="also write the paper's MILP as an .lp file")


def run(args: argparse.Namespace) -> int:
    options = common.options_of(args)
    instance = common.settings_of(args).apply(common.load_instance(args.file, args))
    if args.write_lp:
        common.write_file(args.write_lp, lp_text(instance, options).encode())
    plan = common.watch(lambda stop, report: solve_with(instance, options, stop, report))
    return common.print_plan(instance, plan, args.json)
