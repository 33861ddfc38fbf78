"""Import requests or stations from a file, with a preview of what was understood."""

from dataclasses import replace
from statistics import median

import pandas as pd
import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from mcv import bundled
from mcv.draft import Draft
from mcv.errors import InputError
from mcv.files.plan_exports import EXPORTS
from mcv.limits import MAX_REQUESTS, MAX_STATIONS
from mcv.tables.columns import Mapping, columns_of
from mcv.tables.grid import Grid, read_grids
from mcv.tables.importing import (
    REGISTER_RADIUS_KM,
    REGISTER_ROWS,
    Imported,
    Source,
    find_table,
    import_rows,
    mapping_problems,
)
from mcv.tables.templates import template
from mcv.tables.writing import csv_text, xlsx_bytes
from mcv.ui.downloads import download
from mcv.ui.edit.drafts import change
from mcv.ui.text import bullets, plain, show_error
from mcv.wording import counted
from mcv.workspace import Workspace

_ENCODINGS = {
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


def render(workspace: Workspace, draft: Draft) -> None:
    table = st.segmented_control("The file holds", ["Requests", "Stations"], default="Requests", required=True).lower()
    file = st.file_uploader("A CSV, TSV or Excel file", key=f"{table} file {st.session_state.get('imports', 0)}")
    if not file:
        if done := st.session_state.get("import result"):
            st.success(plain(done))
        rows = template(table, draft.coordinates)
        with st.container(horizontal=True):
            download("CSV template", lambda: csv_text(rows), f"{table}.csv", "text/csv")
            download("Excel template", lambda: xlsx_bytes({table.title(): rows}), f"{table}.xlsx", EXPORTS["xlsx"].mime)
        return
    try:
        _preview(workspace, draft, table, file)
    except InputError as error:
        show_error(error.within(file.name))


def _grids(file: UploadedFile, encoding: str | None = None) -> list[Grid]:
    known = st.session_state.setdefault("grids", {})
    if (file.file_id, encoding) not in known:
        known = st.session_state.grids = {key: grids for key, grids in known.items() if key == (file.file_id, None)}
        with st.spinner("Reading the file"):
            known[file.file_id, encoding] = read_grids(file.getvalue(), encoding)
    return known[file.file_id, encoding]


def _preview(workspace: Workspace, draft: Draft, table: str, file: UploadedFile) -> None:
    grids = _grids(file)
    if grids and grids[0].notes:
        grids = _grids(file, _ENCODINGS[st.selectbox("The file's alphabet", list(_ENCODINGS))])
    source = find_table(grids, table, draft.coordinates)
    if len(grids) > 1:
        names = [grid.name for grid in grids]
        chosen = names.index(st.selectbox("Sheet", names, names.index(source.grid.name)))
        source = find_table([grids[chosen]], table, draft.coordinates)
    mapping = _mapping(table, source, draft, f"{file.file_id} {source.grid.name}")
    if mapping.coordinates != draft.coordinates:
        st.info("This file's coordinates are of another kind than this day's, so it starts a new day.")
        draft = _new_day(mapping.coordinates, file)
    depot, radius = draft.point(draft.review.values["depot"][0]), None
    if table == "stations":
        is_register = len(source.grid.rows) > REGISTER_ROWS
        if is_register and not depot:
            raise InputError("place the depot, or import the bookings, first: only stations near it are kept")
        label, usual = "Keep those within this many km of the depot", REGISTER_RADIUS_KM if is_register else None
        radius = st.number_input(label, 0.1, 40_000.0, usual, 5.0, placeholder="Keep all", width=320) or float("inf")
    imported = import_rows(table, source, mapping, draft.review.day, depot, radius, draft.ids(besides=table))
    if imported.elsewhere and st.checkbox("These are far from this day's depot: start a new day for them", True):
        draft = _new_day(mapping.coordinates, file).with_rows("fleet", draft.tables["fleet"])
        imported = import_rows(table, source, mapping, draft.review.day, taken_ids=draft.ids(besides=table))
    count, limit = len(imported.cells), MAX_REQUESTS if table == "requests" else MAX_STATIONS
    if count > limit:
        raise InputError(f"has {count:,} {table}; the limit is {limit:,}")
    _show(table, imported, mapping)
    label = f"Use {counted(count, table[:-1])}" + (
        f" in place of {len(draft.tables[table]):,}" * bool(draft.tables[table])
    )
    st.button(label, type="primary", disabled=not count, on_click=_use, args=(workspace, draft, table, imported))


def _new_day(coordinates: str, file: UploadedFile) -> Draft:
    return Draft.blank(coordinates).with_facts(name=file.name.rpartition(".")[0] or file.name)


def _mapping(table: str, source: Source, draft: Draft, key: str) -> Mapping:
    guess, header = source.guess, source.header
    with st.expander("Which column is which", expanded=bool(mapping_problems(table, source, guess))):
        kinds = {"latlon": "Latitude and longitude", "planar": "x and y in km"}
        coordinates = st.radio(
            "Places are given as",
            kinds,
            list(kinds).index(guess.coordinates),
            kinds.__getitem__,
            horizontal=True,
            key=f"kind {key}",
        )
        mapping, slots = replace(guess, coordinates=coordinates, sources={}), st.columns(3)
        names = [
            name if name and header.count(name) == 1 else f"{name} (column {at + 1})" for at, name in enumerate(header)
        ]
        for number, column in enumerate(columns_of(table, coordinates)):
            slot, found, own_key = slots[number % 3], guess.sources.get(column.field, []), f"{column.field} {key}"
            if column.field in ("note", "power_kw"):
                chosen = slot.multiselect(
                    column.label, names, [names[at] for at in found], key=own_key, placeholder="None"
                )
            else:
                one = slot.selectbox(
                    column.label, ["(none)", *names], found[0] + 1 if len(found) == 1 else 0, key=own_key
                )
                chosen = [one] if one in names else []
            mapping.sources[column.field] = [names.index(name) for name in chosen]
    return mapping


def _show(table: str, imported: Imported, mapping: Mapping) -> None:
    for warning in imported.warnings:
        st.warning(plain(warning))
    if messages := [message for messages in imported.problems.values() for message in messages]:
        st.warning(f"**These rows come along as they are, for you to mend under {table.title()}**\n{bullets(messages)}")
    labels = {column.field: column.label for column in columns_of(table, mapping.coordinates)}
    frame = pd.DataFrame(imported.cells, columns=list(labels), index=pd.Index(imported.row_numbers, name="Row"))
    st.dataframe(frame.rename(columns=labels), height=min(38 + 35 * len(frame), 215))
    if imported.notes:
        st.caption(bullets(imported.notes))


def _use(workspace: Workspace, draft: Draft, table: str, imported: Imported) -> None:
    draft, done = draft.with_rows(table, imported.cells), f"Imported {counted(len(imported.cells), table[:-1])}."
    points = [point for values in imported.values if (point := draft.point(values))]
    if points and not draft.point(draft.review.values["depot"][0]):
        draft = draft.with_cells("depot", {0: draft.point_cells([median(axis) for axis in zip(*points, strict=True)])})
        done += " The depot is in their middle for now: move it on the map, and check its hours and the vans."
    change(workspace, draft.with_facts(note=bundled.note_after_import(draft.facts.get("note"))))
    st.session_state.imports, st.session_state["import result"] = st.session_state.get("imports", 0) + 1, done
