"""Write a plan as driver sheets (.html, .zip), .xlsx, .csv, .geojson or .json; with no plan, the day itself."""

import argparse
from pathlib import Path

from mcv.commands import common, on_city
from mcv.files.json_files import to_json
from mcv.files.reading import read_plan
from mcv.files.workbook import instance_workbook
from mcv.model.check import faults
from mcv.model.errors import InputError
from mcv.model.instance import Instance
from mcv.model.plan import Plan
from mcv.model.wording import listed
from mcv.travel.city import roads_for
from mcv.travel.osrm import Osrm
from mcv.travel.roads import with_shapes
from mcv.views.handouts import customer_file
from mcv.views.plan_exports import EXPORTS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    parser.add_argument("--plan", metavar="PLAN", help="the plan, as JSON")
    parser.add_argument(
        "--to", required=True, metavar="FILE", help="its ending picks the format; .zip holds every sheet"
    )
    parser.add_argument("--van", type=int, metavar="N", help="only this van and its customers")
    parser.add_argument("--customers", action="store_true", help="the customers' arrival times, as .xlsx or .csv")
    parser.add_argument("--miles", action="store_true", help="show distances in miles; JSON stays in km")
    streets = parser.add_mutually_exclusive_group()
    on_city.add_city(streets, "for a plan that was made on its roads")
    streets.add_argument("--osrm", metavar="URL", help="draw the routes along the streets, by this road server")
    common.add_settings(parser)


def run(args: argparse.Namespace) -> int:
    instance = common.settings_of(args).apply(on_city.load_day(args))
    kind = _kind(args)
    if not args.plan:
        content = instance_workbook(instance) if kind == "xlsx" else to_json(instance).encode()
    elif broken := faults(instance, plan := read_plan(args.plan)):
        raise InputError(*broken).within(args.plan)
    else:
        content = _plan_file(instance, plan, kind, args)
    common.write_file(args.to, content)
    return 0


def _kind(args: argparse.Namespace) -> str:
    if not args.plan and (args.customers or args.van is not None):
        raise InputError(f"{'--customers' if args.customers else '--van'} needs --plan")
    kind = Path(args.to).suffix[1:].lower()
    kinds = ["xlsx", "csv"] if args.customers else list(EXPORTS) if args.plan else ["xlsx", "json"]
    if kind not in kinds:
        raise InputError(f"{args.to}: must end in .{', .'.join(kinds)}" + ("" if args.plan else ", or give --plan"))
    return kind


def _plan_file(instance: Instance, plan: Plan, kind: str, args: argparse.Namespace) -> bytes:
    only = None if args.van is None else [args.van]
    if only and args.van not in plan.numbered():
        vans = listed([str(van) for van in plan.numbered()]) or "none"
        raise InputError(f"--van: the plan has no van {args.van}; it has {vans}")
    if args.customers:
        return customer_file(instance, plan, only, kind)
    roads = Osrm(args.osrm) if args.osrm else roads_for(instance)
    if not roads and instance.matrix and instance.matrix.city:
        common.warn(["The day's city is not on this computer, so the maps have no streets; give --city."])
    drawn = with_shapes(instance, plan, roads) if roads else plan
    return EXPORTS[kind].write(instance, drawn, only, args.miles)
