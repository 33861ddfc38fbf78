import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import mcv
from days import ROOT
from mcv.model import instance, plan
from mcv.model.validation import Record


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_example_plan_is_what_the_example_instance_gives():
    given, shown = map(json.loads, blocks("docs/formats.md", "json"))
    assert mcv.solve(mcv.Instance.from_dict(given)).to_dict() | {"runtime_s": shown["runtime_s"]} == shown


def test_the_python_example(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(blocks("docs/formats.md", "python")[0], {})
    assert 0 < float(capsys.readouterr().out) < 307


@pytest.mark.parametrize(
    ("page", "number", "made"), [("README.md", 1, "sheets.html"), ("docs/dispatch.md", 0, "plan-2.json")]
)
def test_the_terminal_examples(page, number, made, tmp_path):
    (tmp_path / "instances").symlink_to(ROOT / "instances")
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["sh", "-ec", blocks(page, "sh")[number]], cwd=tmp_path, env=os.environ | path, check=True)
    assert "van" in (tmp_path / made).read_text(encoding="utf-8")


def test_the_public_names():
    names = {"InputError", "Instance", "Plan", "SolverError", "faults", "read", "read_plan", "replan", "solve"}
    assert names <= set(mcv.__all__)


def test_formats_names_every_field():
    manual = (ROOT / "docs/formats.md").read_text(encoding="utf-8")
    classes = [each for module in (instance, plan) for each in vars(module).values() if isinstance(each, type)]
    records = [each for each in classes if issubclass(each, Record) and each.__module__ != "mcv.model.rules"]
    names = {name for record in records for name in record.model_fields}
    assert "battery_kwh" in names
    assert [name for name in names if not re.search(rf'[`".]{name}[`"]', manual)] == []
