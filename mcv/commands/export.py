"""Write a plan as driver sheets (.html), .xlsx, .csv, .geojson or .json; without a plan, the day as .xlsx or .json."""

import argparse
from pathlib import Path

from mcv.check import faults
from mcv.commands import common
from mcv.errors import InputError
from mcv.files.json_files import to_json
from mcv.files.plan_exports import EXPORTS
from mcv.files.reading import read_plan
from mcv.files.workbook import instance_workbook
from mcv.travel.osrm import Osrm
from mcv.travel.roads import with_shapes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    parser.add_argument("--plan", metavar="PLAN")
    parser.add_argument("--to", required=True, metavar="FILE", help="its ending picks the format")
    parser.add_argument("--osrm", metavar="URL", help="draw the routes along the streets, by this road server")
    common.add_settings(parser)


def run(args: argparse.Namespace) -> int:
    instance = common.settings_of(args).apply(common.load_instance(args.file, args))
    kind, kinds = Path(args.to).suffix[1:].lower(), list(EXPORTS) if args.plan else ["xlsx", "json"]
    if kind not in kinds:
        raise InputError(f"{args.to}: must end in .{', .'.join(kinds)}" + ("" if args.plan else ", or give --plan"))
    if not args.plan:
        content = instance_workbook(instance) if kind == "xlsx" else to_json(instance).encode()
    elif broken := faults(instance, plan := read_plan(args.plan)):
        raise InputError(*broken).within(args.plan)
    else:
        content = EXPORTS[kind].write(instance, with_shapes(instance, plan, Osrm(args.osrm)) if args.osrm else plan)
    common.write_file(args.to, content)
    return 0
