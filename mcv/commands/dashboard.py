"""Open the dashboard."""

import argparse

from mcv import bundled
from mcv.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="default: 8501, or the next free one")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser window")


def run(args: argparse.Namespace) -> int:
    from streamlit.web import cli  # slow to import, and no other command needs it

    if args.port is not None and not 0 < args.port < 65536:
        raise InputError(f"port: must be from 1 to 65535, not {args.port}")
    # Streamlit reads the rest of its settings from .streamlit/config.toml beside app.py.
    flags = ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]
    flags += [f"--server.port={args.port}"] if args.port else []
    flags += ["--server.headless=true"] if args.no_browser else []
    cli.main(["run", str(bundled.ROOT / "app.py"), *flags], prog_name="streamlit", standalone_mode=False)
    return 0
