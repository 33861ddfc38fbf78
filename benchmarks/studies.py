"""All 288 cells of the paper's Tables 3 to 5, and a 10 × 10 heat map: on every core, beside one thread."""

import os
import tempfile
from collections.abc import Callable
from functools import partial

from common import announce, timed, warm_up
from mcv.files import bundled
from mcv.solvers.options import Options
from mcv.studies.paper import PaperStudy
from mcv.studies.rebuilt import files_at
from mcv.studies.sweep import Axis, Cell, grid, run_cells
from public import SHARED, require_data


def heat_map() -> list[Cell]:
    axes = [Axis("battery_kwh", range(60, 160, 10)), Axis("recharge_kw", range(10, 110, 10))]
    return grid([bundled.load(bundled.LANDING)], axes)


def measure(title: str, make: Callable[[], list[Cell]]) -> None:
    for threads in None, 1:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["MCV_HOME"] = folder  # so that no cell is remembered
            cells = make()
            seconds = timed(partial(run_cells, cells, Options(threads=threads)))[1]
        proved = sum(bool(cell.plan and cell.plan.proved) for cell in cells)
        print(
            f"{title}, {'one thread' if threads else 'every core'}: {proved} of {len(cells)} proved in {seconds:.1f} s"
        )


if __name__ == "__main__":
    require_data()
    announce()
    warm_up()
    measure("Heat map", heat_map)
    measure("Tables 3 to 5, rebuilt", lambda: PaperStudy(files_at(str(SHARED / "data" / "schneider"))).cells)
    measure("Tables 3 to 5, bundled", lambda: PaperStudy().cells)
