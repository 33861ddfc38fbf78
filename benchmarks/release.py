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
from typing import Any

import numpy as np

ROOT = Path(__file__).parents[1]
Task = tuple[list[Path], dict[str, Any]]  # days, and options for `mcv.solve`


def tasks(folder: Path) -> dict[str, Task]:
    """The paper's cells are written out as days, so that both sides solve the same."""
    # Here, since the earlier commit runs this file too.
    from mcv.files.json_files import to_json
    from mcv.studies.paper import PaperStudy

    cells = []
    for number, cell in enumerate(PaperStudy().cells):
        cells.append(folder / f"cell-{number}.json")
        cells[-1].write_text(to_json(cell.adjusted))
    return {
        "exact, the paper's cells": (cells, {"solver": "exact"}),
        "search, 100 requests": ([ROOT / "instances/synthetic-mixed-short-100-1.json"], {"iterations": 20_000}),
        "search, a city day": ([ROOT / "instances/city-day-80.json"], {"iterations": 20_000}),
    }


def serve() -> None:
    """Answer each line, a day with options, with its CPU seconds and distance. Only public names are used."""
    import mcv

    for line in sys.stdin:
        path, options = json.loads(line)
        day, began = mcv.read(path), time.process_time()
        km = mcv.solve(day, threads=1, **options).distance_km
        print(json.dumps([time.process_time() - began, km]), flush=True)


def start(source: Path) -> subprocess.Popen[str]:
    environment, pipe = os.environ | {"PYTHONPATH": str(source)}, subprocess.PIPE
    return subprocess.Popen([sys.executable, __file__, "--serve"], env=environment, stdin=pipe, stdout=pipe, text=True)


def ask(server: subprocess.Popen[str], path: Path, options: dict[str, Any]) -> tuple[float, float]:
    assert server.stdin and server.stdout
    print(json.dumps([str(path), options]), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def one_round(servers: list[subprocess.Popen[str]], task: Task, seed: int) -> np.ndarray:
    """By server: seconds and distance, over all the task's days."""
    paths, options = task
    return np.sum([[ask(server, path, options | {"seed": seed}) for server in servers] for path in paths], axis=0)


def compare(commit: str, rounds: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x"], input=subprocess.check_output(["git", "archive", commit], cwd=ROOT), cwd=folder)
        with start(ROOT) as ours, start(Path(folder)) as theirs:
            for name, (paths, options) in tasks(Path(folder)).items():
                one_round([ours, theirs], (paths[:1], options), 0)  # compiles
                seeds = range(1, 1 + (rounds if len(paths) == 1 else 1))
                runs = np.array([one_round([ours, theirs], (paths, options), seed) for seed in seeds])
                ratios, (now_km, then_km) = runs[:, 0, 0] / runs[:, 1, 0], np.median(runs[:, :, 1], axis=0)
                print(
                    f"{name}: {np.median(ratios):.2f} times as long as {commit} "
                    f"({ratios.min():.2f} to {ratios.max():.2f}); {now_km:,.2f} km beside {then_km:,.2f}",
                    flush=True,
                )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="eb74d50")
    parser.add_argument("--rounds", type=int, default=7, help="of each search")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    serve() if args.serve else compare(args.commit, args.rounds)
