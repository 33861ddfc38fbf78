"""A station's optional rules. What a list does not say for certain is left out and counted, and is never an error."""

import datetime as dt
import re
from collections import defaultdict

from mcv.files.chargers.hours import ALWAYS, CLOSED, hours_on
from mcv.files.chargers.lists import ChargerList, cell_at
from mcv.files.chargers.places import Charger
from mcv.files.chargers.plugs import UNKNOWN
from mcv.files.chargers.prices import price_of
from mcv.files.chargers.registers import Sources, folded, plain_header
from mcv.files.tables.columns import rules_of, simplify
from mcv.files.tables.entries import Day, read_entries
from mcv.files.tables.importing import Imported, height_note
from mcv.model.wording import counted, listed

_ENDS = ("open_min", "close_min")
_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_UNSAID = ("", "keine angabe", *UNKNOWN)
Doubts = dict[str, list[int]]  # for each field, the rows that give it in a way that is not certain


def read_rules(chargers: list[Charger], listing: ChargerList, sources: Sources, day: Day, result: Imported) -> None:
    doubts: Doubts = defaultdict(list)
    if len(sources["open_min"]) == 1 and not sources["close_min"] + sources["hours"]:
        at = sources["open_min"][0]
        if any(re.search(r"\d ?(-|–|/|to )", _text(each, at)) for each in chargers):  # Open: 8:00-18:00
            sources = sources | {"hours": [at], "open_min": []}
    _read_plain_columns(chargers, listing, sources, day, doubts, result)
    weekday = dt.date.fromisoformat(day.date).weekday() if day.date else None
    names = [plain_header(title)[0] for title in listing.header]
    for charger in chargers:
        try:
            for at in sources["price_per_kwh"]:
                if text := _text(charger, at):
                    charger.values["price_per_kwh"] = price_of(text, folded(listing.header[at]))
        except ValueError:
            doubts["price_per_kwh"].append(charger.number)
        try:
            if text := _hours_text(charger, names, sources, weekday):
                charger.values |= dict(zip(_ENDS, hours_on(text, weekday), strict=True))
                charger.hours_are_one_days = bool(day.date) and _varies(_hours_text(charger, names, sources, None))
        except ValueError:
            doubts["hours"].append(charger.number)
        if (charger.values.get("open_min"), charger.values.get("close_min")) == ALWAYS:
            del charger.values["open_min"], charger.values["close_min"]
        _count_bays(charger, names, sources)
    labels = {rule.field: rule.label for rule in rules_of("stations")} | {"hours": "Opening hours"}
    for field, rows in doubts.items():
        why = "it is not certain"
        if field == "hours":
            why = "they are unclear, or split" + (", or differ by weekday and this day has no date" * (not day.date))
        result.warnings.append(
            f"Left out {labels[field]} in {counted(len(rows), listing.noun)}, as {why}: "
            f"{listing.noun} {listed(list(map(str, rows)))}."
        )


def _text(charger: Charger, at: int) -> str:
    text = " ".join(folded(cell_at(charger.row, at), 1000).split())
    return "" if text in _UNSAID else text


def _read_plain_columns(
    chargers: list[Charger], listing: ChargerList, sources: Sources, day: Day, doubts: Doubts, result: Imported
) -> None:
    fields = [rule.field for rule in rules_of("stations") if rule.field != "price_per_kwh"]
    if not (given := {field: at for field in fields for at in sources[field]}):
        return
    rows = [{name: cell_at(each.row, at) for name, at in given.items() if _text(each, at)} for each in chargers]
    for row in rows:
        if any(re.fullmatch(r"24 ?(/ ?7|h)", folded(row.get(end))) for end in _ENDS):
            row |= dict.fromkeys(_ENDS)
        elif all(re.fullmatch(r"0?0:00(:00)?", folded(row.get(end))) for end in _ENDS):
            row["close_min"] = "24:00"
    units = {name: simplify(listing.header[at])[1] for name, at in given.items()}
    entries = read_entries("stations", rows, day, units)
    for at, name, _ in (problem for problem in entries.problems if problem.field in given):
        for field in _ENDS if name in _ENDS else (name,):
            entries.values[at].pop(field, None)
        doubts[name].append(chargers[at].number)
    for charger, values in zip(chargers, entries.values, strict=True):
        charger.values |= values
    result.notes += entries.notes
    if "elevation_m" in given:
        result.notes.append(height_note(listing.header[given["elevation_m"]]))


def _hours_text(charger: Charger, names: list[str], sources: Sources, weekday: int | None) -> str:
    """Hours that a register spreads over several columns, as one text."""
    text = "".join(_text(charger, at) for at in sources["hours"])
    if sources["hours"] and names[sources["hours"][0]] == "access24hours":
        text = "24/7" if text == "1" else ""
    if text == "24/7":
        return text
    if sources["open_days"] and sources["open_times"] and (times := _text(charger, sources["open_times"][0])):
        days = _text(charger, sources["open_days"][0]).split(";")
        return "; ".join(f"{day.strip()} {span.strip()}" for day, span in zip(days, times.split(";"), strict=True))
    ends = {names[at]: _text(charger, at) for at in sources["weekday_ends"]}
    if any(ends.values()):  # a day that is left empty is unknown, not closed
        days = list(_WEEK) if weekday is None else [_WEEK[weekday]]
        return "; ".join(f"{day} {ends.get(f'access{day}from')}-{ends.get(f'access{day}to')}" for day in days)
    return text


def _varies(text: str) -> bool:
    try:
        hours_on(text, None)
    except ValueError:
        return True
    return False


def _count_bays(charger: Charger, names: list[str], sources: Sources) -> None:
    """The US register counts each class of plug. A van uses the fastest."""
    for at in sorted(sources["class_counts"], key=lambda at: ("dcfast" not in names[at], "level2" not in names[at])):
        if count := re.fullmatch(r"([1-9]\d{0,3})(\.0)?", _text(charger, at)):
            charger.values.setdefault("bays", int(count[1]))
    # French lists have a row for each point, and repeat the station's count on all of them.
    repeats = any(names[at] in ("nbrepdc", "nombrepointderecharge") for at in sources["bays"])
    charger.unit = charger.values.get("id") or ("station" if repeats else f"row {charger.number}")


def rule_remarks(sites: list[Charger], day: Day, result: Imported) -> None:
    priced = sum("price_per_kwh" in each.values for each in sites)
    for site in sites:
        if site.values.get("price_per_kwh") == 0:
            del site.values["price_per_kwh"]
    if any("price_per_kwh" in each.values for each in sites):
        result.notes.append("A day with prices is planned for least cost, so give the vans their costs too.")
        if priced < len(sites):
            unpriced = counted(len(sites) - priced, "station")
            result.warnings.append(
                f"No price is known for {unpriced}, so energy counts as free there until you set one."
            )
    if dated := sum(each.hours_are_one_days for each in sites):
        result.notes.append(
            f"The hours of {counted(dated, 'station')} are those of {day.date}. Import again for another weekday."
        )
    if closed := sum((each.values.get("open_min"), each.values.get("close_min")) == CLOSED for each in sites):
        result.notes.append(f"Closed all day, and kept with the hours 00:00 to 00:00: {counted(closed, 'station')}.")
