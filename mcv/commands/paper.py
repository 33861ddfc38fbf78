"""Rerun the paper's Tables 2 to 5: on Schneider's files beside the printed figures, or on the bundled days."""

import argparse
import textwrap

from mcv.commands import common
from mcv.files.tables.writing import csv_text, with_header
from mcv.solvers.options import Options
from mcv.studies.paper import CAVEATS, COLUMNS, TABLES, PaperStudy
from mcv.studies.rebuilt import WHERE_TO_GET, files_at
from mcv.studies.sweep import run_cells
from mcv.views.paper_tables import table_rows
from mcv.views.study_charts import paper_figure
from mcv.views.summary import aligned


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", nargs="?", metavar="FOLDER_OR_ZIP", help="Schneider's E-VRPTW files")
    parser.add_argument("--csv", action="store_true", help="print every cell as CSV")
    parser.add_argument("--output", metavar="FILE", help="also write every cell to a CSV file, for a spreadsheet")
    parser.add_argument("--figures", metavar="FILE", help="also draw Figures 3 to 5 in an HTML file")


def run(args: argparse.Namespace) -> int:
    study = PaperStudy(files_at(args.source) if args.source else None)
    if not study.rebuilt:
        common.say(f"Using mcv's 36 synthetic instances, which do not compare with the printed figures. {WHERE_TO_GET}")
    common.watch(lambda stop, report: run_cells(study.cells, Options(), stop, report))
    every_cell = csv_text(with_header([row for table in TABLES for row in study.rows(table)], COLUMNS))
    if args.csv:
        print(every_cell, end="")
    else:
        for number, table in TABLES.items():
            print(f"Table {number}: {table.title} (vans / distance / station visits)\n")
            print(*aligned(with_header(table_rows(study, number))), study.closeness(number) or "", "", sep="\n")
        print(*(textwrap.fill(caveat, 100) for caveat in CAVEATS), sep="\n\n")
    if args.output:
        common.write_file(args.output, every_cell.encode("utf-8-sig"))
    if args.figures:
        parts = (
            f"<h2>Figure {n}: {TABLES[n].title}</h2>"
            + paper_figure(study, n).to_html(full_html=False, include_plotlyjs=n == 3)
            for n in (3, 4, 5)
        )
        common.write_file(args.figures, f"<!doctype html><meta charset=utf-8>{''.join(parts)}".encode())
    # A request that no van can serve is one of the findings, not a failure.
    return 0 if all(cell.plan for cell in study.cells) else 1
