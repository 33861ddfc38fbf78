import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcv
from days import any_days, day, fields, request, van
from mcv.files import bundled
from mcv.files.json_files import to_json
from mcv.files.reading import parse_instance
from mcv.model import limits
from mcv.studies.generator import STUDY_SET, generate

SCHNEIDER = """StringID Type x y demand ReadyTime DueDate ServiceTime
D0 d 0 0 0 0 900 0
S0 f 0 0 0 0 900 0
S1 f 9 0 0 0 900 0
C1 c 5 5 10 0 100 30
C2 c 8 1 30 50 400 10

Q Vehicle fuel tank capacity /55.5/
C Vehicle load capacity /200.0/
r fuel consumption rate /0.5/
g inverse refueling rate /2.0/
v average Velocity /1.0/
"""
SOLOMON = "T1\nVEHICLE\nNUMBER CAPACITY\n3 50\nCUSTOMER\nCUST NO. X\n0 0 0 0 0 99 0\n1 3 4 10 0 50 5\n"


def error(data):
    with pytest.raises(mcv.InputError) as caught:
        parse_instance((data if isinstance(data, str) else json.dumps(data)).encode(), "f")
    return str(caught.value)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "f: the file is empty"),
        ('{"name": }', "line 1, column 10: not valid JSON"),
        ("[]", "must be a JSON object"),
        ('{"name": "a", "name": "b"}', "name: is given twice"),
        ("[" * 100_000, "nested too deeply"),
        ({"format": "mcv-plan/1"}, "is a plan, not an instance"),
        (fields(format="mcv-instance/2"), "format: must be 'mcv-instance/1'"),
        (
            fields([request("C1", 1, energy=3)]),
            "requests[0] (C1), energy: is not a known field; did you mean energy_kwh?",
        ),
        (fields([request("S1", 1)]), "requests[0] (S1), id: is already used by stations[0]"),
        (fields([request("C1", float("nan"))]), "(C1), x: must be a finite number"),
        (fields([request("C1", 1, kwh=-1)]), "(C1), energy_kwh: must be at least 0, not -1"),
        (fields([request("C1", 1, kwh=True)]), "(C1), energy_kwh: must be a number"),
        (fields([request("C1", 1, window=(9, 3))]), "(C1), latest_min: the window ends (3) before it starts (9)"),
        (fields([request("C1", None)]), "(C1), x: is missing"),
        (fields(fleet=[van(battery_kwh=0)]), "fleet[0] (van), battery_kwh: must be above 0"),
        (fields(fleet=[van(reserve_kwh=80)]), "reserve_kwh: 80 kWh is more than"),
        (fields(matrix={"distance_km": [[0, 1], [1]], "time_min": [[0]]}), "matrix, distance_km: row 1 must be a list"),
        (fields(matrix={"distance_km": [[0]], "time_min": [[0]]}), "has 1 rows, but there are 3 places"),
        (fields(matrix={"distance_km": [[-1]], "time_min": [[0]]}), "row 0, column 0 must be a number from 0"),
        (fields([{}] * 5001), "requests: has 5,001 entries; the limit is 5,000"),
        (SCHNEIDER.replace("8 1 30", "8 1 x"), "line 6, demand: must be a number"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_bad_input_names_place_and_cause(data, message):
    assert message in error(data)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.json").open("wb") as file:
        file.truncate(limits.MAX_BYTES * 10)
    with pytest.raises(mcv.InputError, match="the limit is 200 MB"):
        mcv.read(tmp_path / "big.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    instance = day(name="Köln")
    assert parse_instance(to_json(instance).encode(encoding), "f") == instance


@pytest.mark.parametrize(
    "data", [to_json(day(name="Москва")).encode("cp1251"), to_json(day(name="äöüß")).encode() + b"\xe9"]
)
def test_text_in_an_unknown_encoding_is_not_misread(data):
    with pytest.raises(mcv.InputError, match=r"line \d+: .*UTF-8"):
        parse_instance(data, "f")


def test_schneider_by_the_papers_rule_and_as_it_stands():
    paper, plain = (parse_instance(SCHNEIDER.encode(), "f.txt", reading) for reading in ("paper", "as-is"))
    assert (paper.fleet[0].battery_kwh, paper.fleet[0].recharge_kw, paper.requests[1].energy_kwh) == (180, 20, 30)
    assert "paper's rule" in paper.note
    assert (plain.fleet[0].battery_kwh, plain.fleet[0].recharge_kw, plain.requests[1].energy_kwh) == (55.5, 30, 0)
    assert ([each.id for each in plain.stations], plain.depot.recharge) == (["S1"], True)


def test_solomon_as_it_stands():
    instance = parse_instance(SOLOMON.encode(), "f.txt", "as-is")
    assert (instance.fleet[0].battery_kwh, instance.fleet[0].count, instance.depot.recharge) == (50, 3, False)
    assert mcv.solve(instance).distance_km == 10


@given(any_days())
def test_json_round_trip(instance):
    assert parse_instance(to_json(instance).encode(), "f") == instance


@given(st.sampled_from([to_json(day()), SCHNEIDER, SOLOMON]), st.data())
def test_damaged_files_raise_only_input_errors(text, data):
    at, junk = (
        data.draw(st.integers(0, len(text))),
        data.draw(st.binary(max_size=4) | st.sampled_from([b"1e999", b"-"])),
    )
    try:
        assert parse_instance(text[:at].encode() + junk + text[at + 2 :].encode(), "f").depot
    except mcv.InputError as refusal:
        assert str(refusal).startswith("f: ")


def test_the_bundled_study_set_is_what_the_generator_makes():
    instances = [generate(*recipe) for recipe in STUDY_SET]
    assert len(instances) == 36
    assert instances == [bundled.load(instance.name) for instance in instances]
