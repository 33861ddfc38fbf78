"""A bookings file on a page: its date, its columns, and a preview of what was understood."""

import datetime as dt
import hashlib
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from mcv.files.bookings.columns import Reading, Table, find_bookings, guess_reading, reading_problems
from mcv.files.bookings.headers import PARTS, SEVERAL
from mcv.files.bookings.plausible import FAR_AWAY, most_to_hand_over
from mcv.files.bookings.reading import Bookings, read_bookings
from mcv.files.bookings.rows import list_bookings
from mcv.files.bookings.rules import connectors_of
from mcv.files.tables.columns import columns_of
from mcv.files.tables.grid import Grid, is_workbook, read_grids
from mcv.model.errors import InputError
from mcv.model.wording import counted
from mcv.ui import addresses, city
from mcv.ui.text import bullets, plain, show_error
from mcv.work.draft import Draft
from mcv.work.lookups import Lookups, Outcome

ALPHABETS = {
    "Western European": None,
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Baltic": "cp1257",
    "Japanese": "cp932",
    "Chinese": "gb18030",
    "Korean": "cp949",
}
_KINDS = {"latlon": "Latitude and longitude", "planar": "x and y in km"}
_FIRST_SHOWN = (
    "id",
    "name",
    "earliest_min",
    "latest_min",
    "energy_kwh",
    "service_min",
    "priority",
    "connector",
    "cargo",
    "phone",
    "address",
    "note",
)
_NONE = "(none)"


@dataclass
class Choice:
    cells: list[dict[str, str]]  # rows for Draft.with_rows("requests", ...)
    date: str | None
    dates: dict[str, int]  # every date in the file, with its number of bookings
    coordinates: str
    remembered: dict[str, Any]  # to hand back with the next file
    clean: bool  # no row has a problem
    elsewhere: bool  # every row is far from the depot, or has another kind of coordinates
    warned: bool  # something looks odd, so the user should see the preview
    doubtful: int  # addresses that are placed, but perhaps wrongly


def choose_bookings(
    name: str, data: bytes, draft: Draft, remembered: dict[str, Any] | None, key: str, wanted_date: str | None = None
) -> Choice | None:
    """Changes nothing. Gives None while nothing is usable."""
    try:
        return _choose(data, draft, remembered or {}, f"{key} {hashlib.sha256(data).hexdigest()[:12]}", wanted_date)
    except InputError as error:
        show_error(error.within(name))
        return None


def _choose(data: bytes, draft: Draft, remembered: dict[str, Any], key: str, wanted_date: str | None) -> Choice | None:
    grids, alphabet = _grids(data, key, None), {}
    if not is_workbook(data) and grids[0].notes:
        names = list(ALPHABETS)
        usual = names.index(remembered["alphabet"]) if remembered.get("alphabet") in names else 0
        alphabet["alphabet"] = st.selectbox("The file's alphabet", names, usual, key=f"alphabet {key}", width=340)
        grids = _grids(data, key, ALPHABETS[alphabet["alphabet"]])
    table = find_bookings(grids, remembered)
    if len(grids) > 1:
        names = [grid.name for grid in grids]
        sheet = st.selectbox("Sheet", names, names.index(table.grid.name), key=f"sheet {key}", width=340)
        table = find_bookings([grids[names.index(sheet)]], remembered)
    key = f"{key} {table.grid.name} {alphabet}"
    date_slot = st.container()
    reading = _reading(table, guess_reading(table, draft.coordinates, remembered), key)
    if problems := reading_problems(table, reading, can_locate=True):
        raise InputError(*problems)
    company_lookups = addresses.lookups() if reading.coordinates == "latlon" else None
    if not company_lookups and reading.by_address:
        with date_slot:
            st.info("These bookings have addresses and no coordinates. Add a map of your city once, to place them.")
            if city.adder("bookings"):
                st.rerun()
        return None
    lookups = company_lookups and Lookups(company_lookups.locate)  # these hold this file's addresses alone
    other_kind = reading.coordinates != draft.coordinates
    review = (Draft.blank(reading.coordinates) if other_kind else draft).review
    dates = list_bookings(table, reading, review.day, wanted_date).dates
    with date_slot:
        date = _pick_date(dates, wanted_date, key)
    depot = None if other_kind else draft.point(review.values["depot"][0])
    most_kwh, taken = most_to_hand_over(review.values["fleet"]), draft.ids(besides="requests")
    carried, locate = connectors_of(review.values["fleet"]), lookups.locate if lookups else None
    bookings = read_bookings(table, reading, review.day, date, depot, most_kwh, taken, carried, locate=locate)
    if not bookings.cells:
        raise InputError(" ".join(["has no bookings.", *bookings.notes]))
    outcomes = lookups.known if lookups else {}
    if outcomes:
        with date_slot:
            addresses.of_a_file(outcomes, "bookings")
    _show(bookings, reading.coordinates, outcomes)
    doubtful = addresses.doubtful(outcomes)
    to_remember, elsewhere = reading.remembered(table) | alphabet, other_kind or bookings.elsewhere
    clean, warned = not bookings.problems, bool(bookings.warnings)
    return Choice(bookings.cells, date, dates, reading.coordinates, to_remember, clean, elsewhere, warned, doubtful)


def _grids(data: bytes, key: str, encoding: str | None) -> list[Grid]:
    """Only the latest file is kept."""
    if st.session_state.get("bookings grids", ("",))[0] != key:
        st.session_state["bookings grids"] = key, {}
    known = st.session_state["bookings grids"][1]
    if encoding not in known:
        with st.spinner("Reading the file"):
            known[encoding] = read_grids(data, encoding)
    return known[encoding]


def _pick_date(dates: dict[str, int], wanted: str | None, key: str) -> str | None:
    def label(date: str) -> str:
        day = dt.date.fromisoformat(date)
        return f"{day:%a} {day.day} {day:%b %Y}: {counted(dates[date], 'booking')}"

    options = list(dates)
    if len(options) <= 1:
        return next(iter(options), None)
    title, usual = f"The file has {len(options)} dates. Which day?", options.index(wanted) if wanted in options else 0
    if len(options) > 7:
        return st.selectbox(title, options, usual, label, key=f"date {key} {wanted}", width=340)
    return st.radio(title, options, usual, label, horizontal=True, key=f"date {key} {wanted}")


def _reading(table: Table, guess: Reading, key: str) -> Reading:
    with st.expander("Which column is which", expanded=bool(reading_problems(table, guess, can_locate=True))):
        usual = list(_KINDS).index(guess.coordinates)
        kind = st.radio("Places are given as", _KINDS, usual, _KINDS.__getitem__, horizontal=True, key=f"kind {key}")
        reading = replace(guess, coordinates=kind, columns={})
        with st.container(horizontal=True):
            for part in reading.parts:
                reading.columns[part] = _pick_columns(table, part, guess.columns.get(part, []), f"{part} {key}")
        st.caption("Where a booking has no service time, it is the set-up time and then the energy at this rate.")
        with st.container(horizontal=True):
            reading.setup_min = st.number_input(
                "Set-up time (min)", 0.0, 600.0, float(guess.setup_min), 1.0, "%g", key=f"setup {key}", width=220
            )
            reading.delivery_kw = st.number_input(
                "Delivery rate (kW)", 1.0, 2000.0, float(guess.delivery_kw), 5.0, "%g", key=f"rate {key}", width=220
            )
    return reading


def _pick_columns(table: Table, part: str, guessed: list[int], key: str) -> list[int]:
    titles, label = table.titles, PARTS[part].label
    if part in SEVERAL:
        usual = [titles[at] for at in guessed]
        chosen = st.multiselect(label, titles, usual, key=key, placeholder=_NONE, width=456 if part == "note" else 220)
        return [titles.index(title) for title in chosen]
    one = st.selectbox(label, [_NONE, *titles], guessed[0] + 1 if len(guessed) == 1 else 0, key=key, width=220)
    # Of several likely columns none is taken unasked, and the message that says so stays until one is chosen.
    return [titles.index(one)] if one in titles else guessed if len(guessed) > 1 else []


def _show(bookings: Bookings, coordinates: str, outcomes: dict[str, Outcome]) -> None:
    for warning in bookings.warnings:
        if not (bookings.elsewhere and warning.endswith(FAR_AWAY)):  # the page asks which depot instead
            st.warning(plain(warning))
    if messages := [message for messages in bookings.problems.values() for message in messages]:
        st.warning(f"**{counted(len(bookings.problems), 'row')} to mend before planning**\n{bullets(messages)}")
    labels = {column.field: column.label for column in columns_of("requests", coordinates)}
    shown = [name for name in dict.fromkeys([*_FIRST_SHOWN, *labels]) if any(row[name] for row in bookings.cells)]
    frame = pd.DataFrame(bookings.cells, columns=shown, index=pd.Index(bookings.row_numbers, name="Row"))
    frame = frame.replace("\n", " · ", regex=True)
    if outcomes and "address" in shown:
        found = (outcomes.get(row["address"]) for row in bookings.cells)
        frame.insert(1, "Match", [addresses.in_brief(each) if each else "" for each in found])
    st.dataframe(frame.rename(columns=labels), height=min(38 + 35 * len(frame), 215))
    if bookings.notes:
        st.caption(bullets(bookings.notes, most=20))
