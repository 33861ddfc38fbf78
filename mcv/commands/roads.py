"""Print an instance as JSON, with distances and times from a road server or from your own tables."""

import argparse

from mcv.commands import common
from mcv.draft import USUAL_SPEED_KMH
from mcv.errors import InputError
from mcv.files.json_files import to_json
from mcv.files.reading import read_bytes
from mcv.travel.osrm import Osrm
from mcv.travel.roads import with_own_tables, with_roads


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--osrm", metavar="URL", help="an OSRM server, which is sent every place's coordinates")
    source.add_argument("--distances", metavar="TABLE", help="km, with ids along the top and down the side")
    source.add_argument("--straight", action="store_true", help="drop the matrix and use straight lines")
    parser.add_argument("--times", metavar="TABLE", help="minutes; goes with --distances")


def run(args: argparse.Namespace) -> int:
    if bool(args.distances) != bool(args.times):
        raise InputError("--distances and --times go together")
    instance = common.load_instance(args.file, args, stale_matrix_ok=True)
    if args.osrm is not None:
        instance, warnings = with_roads(instance, Osrm(args.osrm))
        common.warn(warnings)
    elif args.distances:
        instance = with_own_tables(instance, *((path, read_bytes(path)) for path in (args.distances, args.times)))
    else:
        instance = instance.replace(matrix=None, speed_kmh=instance.speed_kmh or USUAL_SPEED_KMH)
    print(to_json(instance), end="")
    return 0
