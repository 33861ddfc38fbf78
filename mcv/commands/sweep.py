"""Solve one instance or several at every combination of some settings."""

import argparse
from contextlib import nullcontext

import numpy as np

from mcv.commands import common
from mcv.files.tables.writing import csv_text, with_header
from mcv.model.errors import InputError
from mcv.studies.cluster import connect
from mcv.studies.sweep import COLUMNS, MAX_CELLS, Axis, grid, run_cells
from mcv.views.summary import aligned

_FLAGS = {"battery_kwh": "--battery", "recharge_kw": "--recharge-kw", "service_factor": "--service-factor"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser, "files", nargs="+")
    for field, flag in _FLAGS.items():
        example = "0.5,1,1.5 or 50%%,100%%" if field == "service_factor" else "80,100, or 50%%,100%% of each day's own"
        how = f"values such as {example}; FROM:TO:COUNT gives COUNT values, evenly spaced"
        parser.add_argument(flag, dest=field, metavar="A,B", help=how)
    common.add_options(parser)
    parser.add_argument("--csv", action="store_true", help="print CSV in place of a table")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run the cells on this Dask cluster")


def run(args: argparse.Namespace) -> int:
    options = common.options_of(args)
    axes = [_axis(field, text) for field in _FLAGS if (text := getattr(args, field)) is not None]
    cells = grid([common.load_instance(file, args) for file in args.files], axes)
    with connect(args.scheduler) if args.scheduler else nullcontext() as cluster:
        common.watch(lambda stop, report: run_cells(cells, options, stop, report, cluster))
    rows = with_header([cell.row() for cell in cells], COLUMNS)
    print(csv_text(rows).rstrip("\n") if args.csv else "\n".join(aligned(rows)))
    return 0 if all(cell.plan and not cell.plan.unserved for cell in cells) else 1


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
    return Axis(field, [value / 100 if relative else value for value in values], relative)
