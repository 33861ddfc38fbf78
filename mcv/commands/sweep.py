"""Solve one instance or several at every combination of some settings."""

import argparse
from contextlib import nullcontext

import numpy as np

from mcv.commands import common
from mcv.files.tables.writing import csv_text, with_header
from mcv.model.errors import InputError, SolverError
from mcv.studies.cluster import connect
from mcv.studies.sweep import MAX_CELLS, Axis, Cell, columns, grid, run_cells
from mcv.views.summary import aligned

_FLAGS = {
    "battery_kwh": "--battery",
    "recharge_kw": "--recharge-kw",
    "service_factor": "--service-factor",
    "margin_min": "--margin",
    "vans": "--vans",
    "van_cost": "--van-cost",
}
_EXAMPLES = {
    "service_factor": "0.5,1,1.5 or 50%%,100%%",
    "margin_min": "0,10,20, in minutes",
    "vans": "2,3,4",
    "van_cost": "50,100, for a day's use",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser, "files", nargs="+")
    for field, flag in _FLAGS.items():
        example = _EXAMPLES.get(field, "80,100, or 50%%,100%% of each day's own")
        how = f"values such as {example}; FROM:TO:COUNT gives COUNT values, evenly spaced"
        parser.add_argument(flag, dest=field, metavar="A,B", help=how)
    common.add_options(parser)
    parser.add_argument("--csv", action="store_true", help="print CSV in place of a table")
    parser.add_argument("--output", metavar="FILE", help="also write a CSV file, for a spreadsheet")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run the cells on this Dask cluster")


def run(args: argparse.Namespace) -> int:
    options = common.options_of(args)
    axes = [_axis(field, text) for field in _FLAGS if (text := getattr(args, field)) is not None]
    cells = grid([common.load_instance(file, args) for file in args.files], axes)
    with connect(args.scheduler) if args.scheduler else nullcontext() as cluster:
        try:
            common.watch(lambda stop, report: run_cells(cells, options, stop, report, cluster))
        except (SolverError, KeyboardInterrupt):
            if any(cell.plan for cell in cells):
                _hand_over(cells, args)
            raise
        _hand_over(cells, args)
    return 0 if all(cell.plan and not cell.plan.unserved for cell in cells) else 1


def _hand_over(cells: list[Cell], args: argparse.Namespace) -> None:
    rows = with_header([cell.row() for cell in cells], columns(cells))
    try:
        if args.output:
            common.write_file(args.output, csv_text(rows).encode("utf-8-sig"))
    finally:
        # No BOM here: a program would read it as part of the first header.
        print(csv_text(rows).rstrip("\n") if args.csv else "\n".join(aligned(rows)), flush=True)


def _axis(field: str, text: str) -> Axis:
    relative, plain = "%" in text, text.replace("%", "")
    try:
        if ":" in plain:
            first, last, count = plain.split(":")
            values = np.linspace(float(first), float(last), min(int(count), MAX_CELLS + 1)).round(9).tolist()
        else:
            values = [float(value) for value in plain.split(",")]
    except ValueError:
        values = []
    if not values or (relative and text.count("%") != (2 if ":" in text else len(values))):
        raise InputError(f"{_FLAGS[field]}: must be like 80,100,120 or FROM:TO:COUNT or 50%,100%, not {text!r}")
    return Axis(field, [round(value / 100, 14) if relative else value for value in values], relative)
