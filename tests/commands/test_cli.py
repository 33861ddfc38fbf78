import json

import pytest

from days import fields, request
from mcv.cli import main


@pytest.fixture
def file(tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(fields()))
    return str(tmp_path / "day.json")


def test_solve_then_check(file, tmp_path, capsys):
    assert main(["solve", file, "--json"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert (plan["format"], plan["status"], plan["lower_bound_km"], plan["unserved"]) == (
        "mcv-plan/1",
        "optimal",
        60,
        [],
    )
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    assert main(["check", file, str(tmp_path / "plan.json")]) == 0
    assert main(["check", file, str(tmp_path / "plan.json"), "--battery", "60"]) == 1


def test_a_partial_plan_is_printed_with_exit_1(file, capsys):
    assert main(["solve", file, "--battery", "30"]) == 1
    assert "C1 needs a battery of at least 57.5 kWh" in capsys.readouterr().out


@pytest.mark.parametrize(
    "flags", [["--battery", "nan"], ["--time-limit", "0"], ["--service-factor", "-1"], ["--threads", "0"]]
)
def test_bad_flags_exit_2(file, flags, capsys):
    assert main(["solve", file, *flags]) == 2
    printed = capsys.readouterr()
    assert (printed.out, "must be" in printed.err) == ("", True)


def test_bad_files_exit_2(tmp_path, capsys):
    (tmp_path / "bad.json").write_text(json.dumps(fields([request("C7", 1, kwh=-2)])))
    assert [main(["solve", str(tmp_path / name)]) for name in ("bad.json", "absent.json", "")] == [2, 2, 2]
    assert "requests[0] (C7), energy_kwh" in capsys.readouterr().err


def test_the_milp_is_exported_with_its_equation_numbers(file, tmp_path):
    assert main(["solve", file, "--write-lp", str(tmp_path / "m.lp")]) == 0
    assert all(f"eq{number}_" in (tmp_path / "m.lp").read_text() for number in (2, 3, 4, 5, 6, 8, 9, 10))
