"""The `mcv` command. Exit 0: all served. 1: not all served, or a failed check. 2: bad input. 3: a solver failed."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from mcv.commands import (
    check,
    dashboard,
    export,
    generate,
    import_tables,
    paper,
    replan,
    roads,
    scenarios,
    solve,
    sweep,
)
from mcv.model.errors import InputError, SolverError

COMMANDS = {
    "dashboard": dashboard,
    "solve": solve,
    "check": check,
    "replan": replan,
    "import": import_tables,
    "roads": roads,
    "export": export,
    "sweep": sweep,
    "paper": paper,
    "generate": generate,
    "scenarios": scenarios,
}


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="mcv", description="Plan routes for mobile charging vans.")
    parser.add_argument("--version", action="version", version=f"mcv {version('mcv')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        # Without abbreviations a new flag can never make an old command line ambiguous.
        arguments = commands.add_parser(name, help=command.__doc__, description=command.__doc__, allow_abbrev=False)
        command.add_arguments(arguments)
    args = parser.parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        return COMMANDS[args.command].run(args)
    except (InputError, SolverError) as error:
        print(f"mcv: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
