import os
import tempfile
import threading

import psutil
import pulp
import pytest

import mcv
from browser import wait_until
from days import assert_valid, day
from mcv.files import bundled
from mcv.solvers import cbc
from mcv.work.job import Job

HARD = "synthetic-mixed-long-15-1"
posix = pytest.mark.skipif(os.name != "posix", reason="uses a shell script")


def script(folder, body):
    (folder / "cbc").write_text(f"#!/bin/sh\n{body}\n")
    (folder / "cbc").chmod(0o755)


def cbc_children():
    return [child for child in psutil.Process().children() if "cbc" in child.name()]


@posix
def test_a_cbc_on_the_path_is_used(tmp_path, monkeypatch):
    script(tmp_path, f'echo "$1" >> {tmp_path}/calls; exec {cbc.executable()} "$@"')
    monkeypatch.setenv("PATH", str(tmp_path))
    assert mcv.solve(day()).status == "optimal"
    assert "model.mps" in (tmp_path / "calls").read_text()


def test_a_cbc_that_cannot_run_says_what_to_install(tmp_path, monkeypatch):
    (tmp_path / "broken").write_bytes(b"\0")
    (tmp_path / "broken").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(pulp.apis.coin_api, "pulp_cbc_path", str(tmp_path / "broken"))
    with pytest.raises(mcv.SolverError, match="apt install coinor-cbc"):
        mcv.solve(day())


@posix
def test_a_cbc_that_ignores_its_limit_is_ended(tmp_path, monkeypatch):
    script(tmp_path, 'echo Cbc; [ "$1" = -quit ] && exit; trap "" INT; exec /bin/sleep 100000')
    monkeypatch.setenv("PATH", str(tmp_path))
    assert mcv.solve(day(), "milp", time_limit=1).status == "feasible"
    assert not [child for child in psutil.Process().children() if child.name() == "sleep"]


def test_a_space_in_the_temporary_folder(tmp_path, monkeypatch):
    (tmp_path / "a b").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "a b"))
    assert mcv.solve(day(), "milp").status == "optimal"


def test_the_time_limit_gives_an_honest_plan():
    plan = mcv.solve(bundled.load(HARD), "milp", time_limit=3)
    assert_valid(bundled.load(HARD), plan)
    assert plan.status == "feasible"
    assert (plan.lower_bound_km or 0) <= mcv.solve(bundled.load(HARD)).distance_km <= plan.distance_km


def test_stopping_leaves_no_process():
    job = Job(lambda stop, _: mcv.solve(bundled.load(HARD), "milp", time_limit=1e5, stop=stop))
    wait_until(lambda: "MILP" in job.progress.message or cbc_children())
    job.stop.set()
    assert not job.result().proved
    assert not cbc_children()


def test_stopped_before_any_plan():
    stop = threading.Event()
    stop.set()
    plan = mcv.solve(day(), "exact", stop=stop)
    assert (plan.status, [each.id for each in plan.unserved]) == ("no_plan", ["C1"])
