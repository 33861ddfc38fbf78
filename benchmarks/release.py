"""This checkout beside an earlier commit, on days that both can plan: the same answers, and the time for each.

The two take turns, so that both meet the same noise. It needs a git checkout.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median, quantiles
from typing import Any

ROOT = Path(__file__).parents[1]
SMALL = [path for path in sorted((ROOT / "instances").glob("synthetic-*.json")) if "-100-" not in path.name]
TASKS: dict[str, list[tuple[Path, dict[str, Any]]]] = {
    "exact, 36 small days": [(path, {"solver": "exact"}) for path in SMALL],
    "search, 100 requests": [(ROOT / "instances/synthetic-mixed-short-100-1.json", {"iterations": 20_000})],
    "search, a city day": [(ROOT / "instances/city-day-80.json", {"iterations": 20_000})],
}


def serve() -> None:
    """Answer each line, a task and a seed, with its CPU seconds and distance. Only public names are used."""
    import mcv

    for line in sys.stdin:
        task, seed = json.loads(line)
        days = [(mcv.read(path), options) for path, options in TASKS[task]]
        began = time.process_time()
        km = sum(mcv.solve(day, seed=seed, threads=1, **options).distance_km for day, options in days)
        print(json.dumps([time.process_time() - began, km]), flush=True)


def start(source: Path) -> subprocess.Popen[str]:
    environment, pipe = os.environ | {"PYTHONPATH": str(source)}, subprocess.PIPE
    return subprocess.Popen([sys.executable, __file__, "--serve"], env=environment, stdin=pipe, stdout=pipe, text=True)


def ask(server: subprocess.Popen[str], task: str, seed: int) -> tuple[float, float]:
    assert server.stdin and server.stdout
    print(json.dumps([task, seed]), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def compare(commit: str, rounds: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x"], input=subprocess.check_output(["git", "archive", commit], cwd=ROOT), cwd=folder)
        with start(ROOT) as ours, start(Path(folder)) as theirs:
            for task in TASKS:
                runs = [[ask(server, task, seed) for server in (ours, theirs)] for seed in range(rounds + 1)][1:]
                low, middle, high = quantiles([now[0] / then[0] for now, then in runs])
                now_km, then_km = (median(run[side][1] for run in runs) for side in (0, 1))
                print(
                    f"{task}: {middle:.2f} times as long as {commit} (quartiles {low:.2f} and {high:.2f}); "
                    f"{now_km:,.2f} km beside {then_km:,.2f}",
                    flush=True,
                )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="eb74d50")
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    serve() if args.serve else compare(args.commit, args.rounds)
