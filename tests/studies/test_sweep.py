import csv
import io
import itertools
import threading

import pytest

from days import assert_valid, day, van
from mcv.cli import main
from mcv.files import bundled
from mcv.solvers.options import Options
from mcv.studies import sweep
from mcv.studies.generator import generate
from mcv.studies.sweep import Axis, grid, run_cells
from mcv.views.study_charts import curve, heat_map

BATTERIES = Axis("battery_kwh", [30, 80, 100, 120])


def example():
    return grid([bundled.load(bundled.LANDING)], [BATTERIES])


def spy_on_solves(monkeypatch, before=lambda battery: None):
    usual, batteries = sweep.solve_with, []

    def solve(instance, *more):
        batteries.append(instance.fleet[0].battery_kwh)
        before(batteries[-1])
        return usual(instance, *more)

    monkeypatch.setattr(sweep, "solve_with", solve)
    return batteries


def test_a_stopped_sweep_keeps_what_finished_and_a_rerun_does_the_rest(monkeypatch):
    stop, first, second = threading.Event(), example(), example()
    solved = spy_on_solves(monkeypatch, lambda battery: battery == 100 and stop.set())
    run_cells(first, Options(threads=1), stop)
    assert [cell.row()["status"] for cell in first] == ["partial", "optimal", "not_run", "not_run"]
    solved.clear()
    run_cells(second, Options())
    assert (sorted(solved), all(cell.plan for cell in second)) == ([100, 120], True)


def test_one_failed_cell_does_not_lose_the_others(monkeypatch):
    spy_on_solves(monkeypatch, lambda battery: 1 / (battery - 80))
    cells = example() + grid([day(fleet=[van(reserve_kwh=40)])], [Axis("battery_kwh", [10])])
    run_cells(cells, Options())
    assert [cell.row()["status"] for cell in cells] == ["partial", "failed", "optimal", "optimal", "failed"]
    assert "reserve_kwh" in cells[-1].error


def test_search_noise_never_makes_a_curve_rise():
    axes = [Axis("battery_kwh", [1, 1.001, 1.002, 1.003], True), Axis("service_factor", [1, 0.999, 0.998])]
    cells = grid([generate(40)], axes)
    run_cells(cells, Options(iterations=30, threads=6))
    for easier, harder in itertools.permutations(cells, 2):
        assert_valid(easier.adjusted, easier.plan)
        if easier.settings.is_as_easy_as(harder.settings, easier.instance):
            assert not harder.plan.beats(easier.plan)


def test_a_partly_served_point_is_off_the_scale():
    cells = example()
    run_cells(cells, Options())
    line, proved, _, partial = curve(cells, BATTERIES, "distance_km", 300).data
    assert (line.y[0], proved.x, partial.x, partial.yaxis) == (None, (80, 100, 120), (30,), "y2")
    axes = [BATTERIES, Axis("recharge_kw", [50])]
    run_cells(cells := grid([bundled.load(bundled.LANDING)], axes), Options())
    assert heat_map(cells, axes, "vehicles").data[0].z[0] == [None, 3, 3, 3]


def sweep_rows(capsys, *flags):
    code = main(["sweep", "example-day", "--battery", "80,100", "--service-factor", "0.5:1:2", "--csv", *flags])
    return code, list(csv.reader(io.StringIO(capsys.readouterr().out)))


def test_the_command(capsys):
    code, (header, *rows) = sweep_rows(capsys)
    assert ",".join(header[:7]) == "battery_kwh,recharge_kw,service_factor,status,distance_km,vehicles,station_visits"
    assert (code, len(rows), rows[3][:4], round(float(rows[3][4]), 1)) == (
        0,
        4,
        ["100.0", "50.0", "1.0", "optimal"],
        307.2,
    )
    assert [main(["sweep", "example-day", "--battery", bad]) for bad in ("", "a", "-1", "5%,7", "1:2:0")] == [2] * 5


def test_a_real_dask_cluster_gives_the_same_cells(capsys, monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    private = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **private) as cluster:
        remote = sweep_rows(capsys, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 4
    monkeypatch.setenv("MCV_HOME", str(tmp_path / "other"))
    assert remote == sweep_rows(capsys)
