"""Print an instance as JSON, with its requests or stations replaced by those of a CSV, TSV or xlsx file."""

import argparse
from typing import Any

from mcv import bundled
from mcv.commands import common
from mcv.errors import InputError
from mcv.files.json_files import to_json
from mcv.files.reading import naming, read_bytes
from mcv.instance import Instance, Request, Station
from mcv.tables.columns import columns_of
from mcv.tables.entries import Day
from mcv.tables.grid import read_grids
from mcv.tables.importing import REGISTER_RADIUS_KM, REGISTER_ROWS, find_table, import_rows
from mcv.travel.matrix import StaleMatrixError, carried_over, unmeasured
from mcv.travel.osrm import Osrm
from mcv.travel.roads import with_roads
from mcv.wording import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser, "--into", required=True)
    parser.add_argument("--requests", metavar="TABLE")
    parser.add_argument("--stations", metavar="TABLE")
    usual = f"default: {REGISTER_RADIUS_KM:g} for a table of over {REGISTER_ROWS} rows, otherwise all"
    parser.add_argument("--radius-km", type=float, metavar="KM", help=f"keep stations this near the depot; {usual}")
    parser.add_argument("--column", action="append", default=[], metavar="FIELD=HEADER", help="name a field's column")
    parser.add_argument("--encoding", metavar="NAME", help="of a text file that is not Unicode; default: cp1252")
    parser.add_argument("--osrm", metavar="URL", help="fetch road distances for the new places from this server")
    parser.add_argument("--skip-bad-rows", action="store_true", help="list rows that cannot be read, and go on")


def run(args: argparse.Namespace) -> int:
    if args.radius_km is not None and not args.radius_km > 0:
        raise InputError(f"radius: must be above 0, not {args.radius_km:g}")
    old = common.load_instance(args.into, args)
    tables: dict[str, list[Any]] = {name: [] if getattr(args, name) else list(getattr(old, name)) for name in _RECORDS}
    for table, record in _RECORDS.items():
        if path := getattr(args, table):
            taken, data = {old.depot.id, *(each.id for rows in tables.values() for each in rows)}, read_bytes(path)
            with naming(path):
                tables[table] = [record.from_dict(values) for values in _import(table, path, data, old, taken, args)]
    if args.osrm:
        instance, warnings = with_roads(unmeasured(old, **tables), Osrm(args.osrm), old)
        common.warn(warnings)
    else:
        try:
            matrix = carried_over(old, [old.depot, *tables["stations"], *tables["requests"]])
        except StaleMatrixError as error:
            raise InputError(f"{args.into}: {error}; give --osrm, or first drop it with mcv roads --straight") from None
        instance = old.replace(**tables, matrix=matrix)
    if args.requests or args.stations:
        instance = instance.replace(note=bundled.note_after_import(old.note))
    print(to_json(instance), end="")
    return 0


_RECORDS: dict[str, Any] = {"requests": Request, "stations": Station}


def _import(
    table: str, path: str, data: bytes, old: Instance, taken: set[str], args: argparse.Namespace
) -> list[dict[str, Any]]:
    source = find_table(read_grids(data, args.encoding), table, old.coordinates)
    mapping, header = source.guess, [name.casefold() for name in source.header]
    if mapping.coordinates != old.coordinates and not args.column:
        raise InputError(f"has {mapping.coordinates} coordinates, but the instance's are {old.coordinates}")
    mapping.coordinates = old.coordinates
    fields = {
        name: each.field
        for each in columns_of(table, old.coordinates)
        for name in (each.field, each.field.split("_")[0])
    }
    mapping.sources = {name: sources for name, sources in mapping.sources.items() if name in fields}
    for name, _, title in (choice.partition("=") for choice in args.column):
        if name in fields and title.casefold() in header:
            mapping.sources[fields[name]] = [header.index(title.casefold())]
        elif not (args.requests and args.stations):
            raise InputError(f"--column {name}={title}: there is no such {'column' if name in fields else 'field'}")
    imported = import_rows(table, source, mapping, Day.of(old), old.depot.spot, args.radius_km, taken)
    problems = [message for messages in imported.problems.values() for message in messages]
    if problems and not args.skip_bad_rows:
        raise InputError(*problems)
    kept = [values for at, values in enumerate(imported.values) if at not in imported.problems]
    warnings = [*(f"Warning: {each}" for each in imported.warnings), *(f"Left out {each}" for each in problems)]
    for message in f"Read {counted(len(kept), table[:-1])}.", *imported.notes, *warnings:
        common.say(f"{path}: {message}")
    return kept
