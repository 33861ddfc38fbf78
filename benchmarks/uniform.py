"""What supporting chargers of different power costs on days that have only one.

The baseline is a temporary copy of mcv in which the number of charging rates is fixed at one when it is compiled.
The two take turns on the same work, and the median ratio of their processor times counts.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median, quantiles

import mcv
from common import announce, warm_up
from mcv.files import bundled
from mcv.studies.generator import study_names

ROUNDS = 25


def work() -> None:
    """For each solver named on standard input, print the processor time that its work takes."""
    warm_up()
    small, large = [bundled.load(name) for name in study_names()], bundled.load("synthetic-mixed-short-100-1")
    for line in sys.stdin:
        began = time.process_time()
        if line.strip() == "exact":
            for instance in small:
                mcv.solve(instance, "exact")
        else:
            mcv.solve(large, "search", iterations=30_000, threads=1)
        print(time.process_time() - began, flush=True)


def start_worker(environment: dict[str, str]) -> subprocess.Popen[str]:
    command, pipe = [sys.executable, __file__, "work"], subprocess.PIPE
    return subprocess.Popen(command, env=os.environ | environment, stdin=pipe, stdout=pipe, text=True)


def seconds(worker: subprocess.Popen[str], solver: str) -> float:
    assert worker.stdin and worker.stdout
    print(solver, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def single_rate_copy(folder: Path) -> None:
    for part in "mcv", "instances":
        shutil.copytree(bundled.ROOT / part, folder / part)
    labels = folder / "mcv" / "routes" / "labels.py"
    general = "return rows.shape[1] - SPARE"
    assert general in labels.read_text()
    labels.write_text(labels.read_text().replace(general, "return 1"))


def main() -> None:
    announce()
    with tempfile.TemporaryDirectory() as folder:
        single_rate_copy(Path(folder))
        with start_worker({"PYTHONPATH": folder, "NUMBA_CACHE_DIR": folder}) as baseline, start_worker({}) as general:
            for solver in "exact", "search":
                losses = [seconds(general, solver) / seconds(baseline, solver) - 1 for _ in range(ROUNDS)]
                low, _, high = quantiles(losses)
                print(f"{solver}: {median(losses):+.1%} against one rate only; quartiles {low:+.1%} and {high:+.1%}")


if __name__ == "__main__":
    work() if sys.argv[1:] else main()
