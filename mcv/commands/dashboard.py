"""Open the dashboard."""

import argparse
import os

from mcv.files import bundled
from mcv.model.errors import InputError
from mcv.travel import osrm
from mcv.work.store import TEAM_VARIABLE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="default: 8501, or the next free one")
    parser.add_argument("--osrm", metavar="URL", help=f"a road server for the pages; or set {osrm.ADDRESS_VARIABLE}")
    parser.add_argument("--team", action="store_true", help="give all visitors the same company, days and scenarios")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser window")


def run(args: argparse.Namespace) -> int:
    from streamlit.web import cli  # slow to import, and no other command needs it

    if args.port is not None and not 0 < args.port < 65536:
        raise InputError(f"port: must be from 1 to 65535, not {args.port}")
    if args.osrm:
        os.environ[osrm.ADDRESS_VARIABLE] = args.osrm
    if args.team:
        os.environ[TEAM_VARIABLE] = "1"
    osrm.configured()  # a bad address is refused now, not on a visitor's page
    # Streamlit reads the rest of its settings from .streamlit/config.toml beside app.py.
    flags = ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]
    flags += [f"--server.port={args.port}"] if args.port else []
    flags += ["--server.headless=true"] if args.no_browser else []
    cli.main(["run", str(bundled.ROOT / "app.py"), *flags], prog_name="streamlit", standalone_mode=False)
    return 0
