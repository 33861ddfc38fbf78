"""What supporting chargers of different power costs on days that have only one.

The baseline is a temporary copy of mcv in which the number of charging rates is fixed at one when it is compiled.
The two take turns on the same work, and the least processor time of each counts.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mcv
from common import announce, warm_up
from mcv import bundled
from mcv.studies.generator import study_names

ROUNDS = 3


def work() -> dict[str, float]:
    warm_up()
    small, large = [bundled.load(name) for name in study_names()], bundled.load("synthetic-mixed-short-100-1")
    began = time.process_time()
    for instance in small:
        mcv.solve(instance, "exact")
    between = time.process_time()
    mcv.solve(large, "search", iterations=100_000, threads=1)
    return {"exact": between - began, "search": time.process_time() - between}


def single_rate_copy(folder: Path) -> None:
    for part in "mcv", "instances":
        shutil.copytree(bundled.ROOT / part, folder / part)
    labels = folder / "mcv" / "routing" / "labels.py"
    general = "return rows.shape[1] - SPARE"
    assert general in labels.read_text()
    labels.write_text(labels.read_text().replace(general, "return 1"))


def main() -> None:
    announce()
    with tempfile.TemporaryDirectory() as folder:
        single_rate_copy(Path(folder))
        sides = [{"PYTHONPATH": folder, "NUMBA_CACHE_DIR": folder}, {}]
        command = [sys.executable, __file__, "work"]
        rounds = [
            [json.loads(subprocess.check_output(command, env=os.environ | side)) for side in sides]
            for _ in range(ROUNDS)
        ]
    for solver in "exact", "search":
        baseline, general = (min(times[side][solver] for times in rounds) for side in (0, 1))
        print(f"{solver}: {general:.2f} s against {baseline:.2f} s for one rate only ({general / baseline - 1:+.1%})")


if __name__ == "__main__":
    print(json.dumps(work())) if sys.argv[1:] else main()
