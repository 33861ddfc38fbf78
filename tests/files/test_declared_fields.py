"""Each shape of rule is declared here on a scratch record, in one line, and nothing else is told of it."""

from typing import Annotated

import pytest
from streamlit.testing.v1 import AppTest

import mcv
from days import day
from mcv.files import workbook
from mcv.files.bookings.columns import find_bookings, guess_reading
from mcv.files.bookings.headers import PARTS, rule_parts
from mcv.files.bookings.reading import read_bookings
from mcv.files.chargers.reading import read_chargers
from mcv.files.tables.columns import RECORDS
from mcv.files.tables.entries import Day
from mcv.files.tables.grid import read_grids
from mcv.files.tables.templates import template
from mcv.files.tables.writing import csv_text, xlsx_bytes
from mcv.model.fields import About
from mcv.model.instance import Instance, Request, Station, VanType
from mcv.model.validation import Amount, Count, Record, Text
from mcv.work import draft as drafts
from mcv.work.company import Company
from mcv.work.draft import Draft


class Pause(Record):
    length: Amount
    start: Amount


def pause_of(text):
    length, _, start = text.partition(" from ")
    if not (length.isdigit() and start.isdigit()):
        raise ValueError("write it like 30 from 720")
    return {"length": int(length), "start": int(start)}


def pause_text(pause):
    return f"{pause['length']:g} from {pause['start']:g}"


class Van(VanType):
    toll: Annotated[Amount, About("Toll", rule="Money", help="For using a van")] = 0.0
    wake_min: Annotated[Amount | None, About("Wakes", "time", rule="Drivers")] = None
    tools: Annotated[tuple[Text, ...] | None, About("Tools", "list", rule="Kit")] = None
    pause: Annotated[Pause | None, About("Pause", "nested", rule="Drivers", parse=pause_of, format=pause_text)] = None


class Site(Station):
    lit_min: Annotated[Amount | None, About("Lit", "time", rule="Hours")] = None
    dark_min: Annotated[Amount | None, About("Dark", "time", rule="Hours", after="lit_min")] = None
    queue_min: Annotated[Amount, About("Queue", unit="min", rule="Hours", spellings="wartezeit")] = 0.0


class Job(Request):
    stars: Annotated[Count, About("Stars", rule="Kit", spellings="sterne")] = 0
    tool: Annotated[Text | None, About("Tool", "text", rule="Kit")] = None


class RuledDay(Instance):
    fleet: tuple[Van, ...]
    stations: tuple[Site, ...] = ()
    requests: tuple[Job, ...]
    slack_min: Annotated[Amount, About("Slack", unit="min", rule="Drivers")] = 0.0


def plain_data(clock=True, hours=(480, 1080)):
    data = day().to_dict()
    return data | {"clock": clock, "depot": data["depot"] | {"open_min": hours[0], "close_min": hours[1]}}


def ruled(clock=True, hours=(480, 1080), tools=("saw", "Type 2")):
    data = plain_data(clock, hours) | {"slack_min": 7.5}
    van = data["fleet"][0]
    rules = {"toll": 1.234, "wake_min": 20, "tools": tools, "pause": {"length": 30, "start": 720}}
    data["fleet"] = [van | rules, van | {"id": "plain"}]
    data["stations"][0] |= {"lit_min": 15, "dark_min": 1560, "queue_min": 4}
    data["requests"][0] |= {"stars": 2, "tool": "007"}
    return RuledDay.from_dict(data)


def declare(monkeypatch):
    for table, record in {"fleet": Van, "stations": Site, "requests": Job, "day": RuledDay}.items():
        monkeypatch.setitem(RECORDS, table, record)
    for name, part in rule_parts().items():
        monkeypatch.setitem(PARTS, name, part)
    for module in workbook, drafts:
        monkeypatch.setattr(module, "Instance", RuledDay)


@pytest.fixture
def rules(monkeypatch):
    declare(monkeypatch)


def sheets(instance):
    return {grid.name: grid.rows for grid in read_grids(workbook.instance_workbook(instance))}


def test_a_day_without_rules_is_written_as_before_and_its_old_draft_opens(monkeypatch):
    before = Instance.from_dict(plain_data())
    written, stored, blank = sheets(before), Draft.of(before), template("requests", "planar")
    declare(monkeypatch)
    after = RuledDay.from_dict(plain_data() | {"slack_min": 0})
    assert (after.to_dict(), after.fingerprint) == (before.to_dict(), before.fingerprint)
    assert (sheets(after), template("requests", "planar")) == (written, blank)
    assert "toll" not in stored.tables["fleet"][0]
    assert Draft(stored.facts, stored.tables).with_facts(clock=False).with_facts(clock=True).instance() == after


@pytest.mark.parametrize("clock", [True, False])
@pytest.mark.parametrize("hours", [(480, 1080), (1200, 1680)])
@pytest.mark.parametrize("tools", [("saw", "Type 2"), ("a, b", " c", "[1]"), ()])
def test_rules_come_back_from_cells_and_the_workbook(rules, clock, hours, tools):
    instance = ruled(clock, hours, tools)
    assert Draft.of(instance).instance() == instance
    assert Draft.of(instance).with_facts(clock=not clock).instance().fleet == instance.fleet
    assert workbook.parse_workbook(workbook.instance_workbook(instance)) == instance


def test_rules_as_people_type_them(rules):
    draft = Draft.of(ruled(hours=(1200, 1680))).with_facts(slack_min="0:10")
    draft = draft.with_cells("fleet", {1: {"wake_min": "1 am", "tools": "saw; axe"}})
    instance = draft.with_cells("stations", {0: {"lit_min": "6:00", "dark_min": "2:00"}}).instance()
    assert (instance.slack_min, instance.fleet[1].wake_min, instance.fleet[1].tools) == (10, 1500, ("saw", "axe"))
    assert (instance.stations[0].lit_min, instance.stations[0].dark_min) == (360, 1560)
    assert draft.with_facts(slack_min=" ").instance().slack_min == 0


def test_wrong_rules_are_named(rules):
    draft = Draft.of(ruled()).with_facts(slack_min="soon").with_cells("fleet", {1: {"pause": "noon"}})
    draft = draft.with_cells("requests", {0: {"stars": "1.5"}})
    draft = draft.with_cells("stations", {0: {"lit_min": "9:00", "dark_min": "60 min"}})
    assert [message.split("), ")[-1] for message in draft.review.messages()] == [
        "Dark: 01:00 is before the start, 09:00",
        "Stars: must be a whole number, not 1.5",
        "Pause: write it like 30 from 720",
        'Slack (min): "soon" is not a number',
    ]


def test_a_misspelt_rule_in_a_workbook_is_not_ignored(rules):
    book = sheets(ruled())
    book["Fleet"][0] = ["wake_mn" if name == "wake_min" else name for name in book["Fleet"][0]]
    with pytest.raises(mcv.InputError, match="did you mean wake_min"):
        workbook.parse_workbook(xlsx_bytes(book))


def bookings(text):
    table = find_bookings(read_grids(text.encode()))
    return read_bookings(table, guess_reading(table, "planar"), Day.of(ruled()))


def test_bookings_give_rules(rules):
    read = bookings("id,x,y,kWh,Sterne,Tool\nA,1,2,10,3,saw\nB,2,2,10,many,\n")
    job = Job.from_dict(read.values[0])
    assert (job.stars, job.tool, read.cells[1]["stars"]) == (3, "saw", "many")
    assert read.problems == {1: ['row 3, column Sterne: "many" is not a number']}
    rows = template("requests", "planar", ["stars"])
    rows[1][rows[0].index("stars")] = 4
    assert bookings(csv_text(rows)).values[0]["stars"] == 4


def test_charger_lists_give_rules(rules):
    text = b"id,x,y,Lit,Dark,Wartezeit (h)\nA,1,2,6:00,10 pm,0.25\nB,3,4,dawn,,\n"
    read = read_chargers(text, Day.of(ruled()), (0, 0), None, (), {})
    site = Site.from_dict(read.values[0])
    assert (site.lit_min, site.dark_min, site.queue_min, read.cells[1]["lit_min"]) == (360, 1320, 15, "")
    assert (read.problems, read.warnings) == ({}, ["Left out Lit in 1 row, as it is not certain: row 3."])


def test_a_company_can_drop_a_rule():
    company = Company().adopting(ruled()).adopting(RuledDay.from_dict(plain_data()), ["slack_min"])
    assert "slack_min" not in company.setup


def test_the_editors_show_a_rule_only_when_used_or_asked_for(rules):
    def page(draft):
        from types import SimpleNamespace

        from mcv.ui.edit import rules

        workspace = SimpleNamespace(epoch=0)
        rules.of_a_row(workspace, draft, "fleet")
        rules.of_the_day(workspace, draft)
        rules.chooser()

    def shown(app):
        assert not app.exception
        names = [each.label for each in app.text_input]
        return [name for name in names if name in ("Toll", "Wakes", "Tools", "Pause", "Slack (min)")]

    draft = Draft.of(Instance.from_dict(plain_data())).with_cells("fleet", {0: {"toll": "5"}})
    app = AppTest.from_function(page, args=(draft,), default_timeout=60).run()
    assert shown(app) == ["Toll"]
    app.session_state["rule groups"] = ["Drivers"]
    assert set(shown(app.run())) == {"Toll", "Wakes", "Pause", "Slack (min)"}
