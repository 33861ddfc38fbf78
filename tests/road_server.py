"""A real osrm-routed on 127.0.0.1 for Heidelberg's streets. .ci/run starts one; otherwise the tests do."""

import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from browser import answers, free_port, wait_until
from days import SHARED

PACKAGE = Path(os.environ.get("MCV_OSRM_PACKAGE") or Path(sys.prefix, "osrm", "osrm"))
STREETS = SHARED / "data" / "streets" / "heidelberg.osm.pbf"
TABLE_LIMIT = 40  # below the size of the tests' days, so that they are fetched in blocks


@contextmanager
def running(streets=STREETS, table_limit=TABLE_LIMIT):
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "city.osm.pbf").symlink_to(streets)
        profile = PACKAGE / "share" / "profiles" / "car.lua"
        for tool, *arguments in (
            ("extract", "-p", profile, "city.osm.pbf"),
            ("partition", "city"),
            ("customize", "city"),
        ):
            subprocess.run([PACKAGE / "bin" / f"osrm-{tool}", *arguments], cwd=folder, check=True, capture_output=True)
        port = free_port()
        flags = f"city -a mld -i 127.0.0.1 -p {port} --max-table-size {table_limit}".split()
        with subprocess.Popen(
            [PACKAGE / "bin" / "osrm-routed", *flags], cwd=folder, stdout=subprocess.DEVNULL
        ) as server:
            try:
                wait_until(lambda: answers(f"http://127.0.0.1:{port}/nearest/v1/driving/8.69,49.41"))
                yield f"http://127.0.0.1:{port}"
            finally:
                server.kill()


if __name__ == "__main__":  # run a command with the server up
    if not STREETS.exists():
        sys.exit(subprocess.call(sys.argv[1:]))
    with running() as address:
        sys.exit(subprocess.call(sys.argv[1:], env=os.environ | {"MCV_TEST_OSRM": address}))
