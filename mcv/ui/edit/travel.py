"""Where a day's distances come from."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mcv.files.tables.journeys import UNITS
from mcv.model.errors import InputError
from mcv.model.instance import Instance
from mcv.travel import osrm
from mcv.travel.own_tables import DoubtfulTablesError, with_own_tables
from mcv.travel.roads import is_on_roads
from mcv.ui import roads
from mcv.ui.edit.drafts import bound_fact, change, fact_label
from mcv.ui.text import plain, show_error
from mcv.work.draft import USUAL_SPEED_KMH, Draft
from mcv.work.workspace import Workspace


def render(workspace: Workspace, draft: Draft) -> None:
    server, latlon = osrm.configured(), draft.coordinates == "latlon"
    if draft.measured:
        st.success(f"Distances and times are {'by road' if is_on_roads(draft.measured) else 'from your own tables'}.")
        st.button("Use straight lines instead", on_click=change, args=(workspace, replace(draft, measured=None)))
    else:
        st.markdown("Distances are **straight lines**, driven at one speed.")
        _straight_lines(workspace, draft)
    roads.show_warnings()
    for note in st.session_state.pop("table notes", []):
        st.info(plain(note))
    if latlon and server:
        if st.button("Fetch road distances", type="secondary" if draft.measured else "primary"):
            _measure(workspace, draft, lambda day: roads.fetch(workspace, day, None, server))
        st.caption(plain(f"This sends the coordinates of every place to the road server at {server.name}."))
    elif latlon:
        st.caption("For road distances, start the dashboard with a road server: `mcv dashboard --osrm ADDRESS`.")
    with st.expander("Use your own distance and time tables"):
        _own_tables(workspace, draft)


def _own_tables(workspace: Workspace, draft: Draft) -> None:
    st.caption(
        "Ids along the top and down the side, each cell from its row to its column; or a list of from, to, value."
    )
    distances, times = st.file_uploader("Distances"), st.file_uploader("Times")
    distance_unit, time_unit = (_unit(slot, quantity) for slot, quantity in zip(st.columns(2), UNITS, strict=True))
    if st.button("Use these tables", disabled=not (distances and times)) and distances and times:
        files = [(file.name, file.getvalue()) for file in (distances, times)]

        def measured(day: Instance) -> Instance:
            try:
                day, st.session_state["table notes"] = with_own_tables(
                    day, files[0], files[1], distance_unit, time_unit
                )
            except DoubtfulTablesError as error:
                raise InputError(f"{error} Choose both units above to go on.") from None
            return day

        _measure(workspace, draft, measured)


def _unit(slot: DeltaGenerator, quantity: str) -> str | None:
    keys = {unit.name: key for key, unit in UNITS[quantity].items()}
    usual = f"As stated, or {next(iter(keys))}"
    return keys.get(slot.selectbox(f"The {quantity} are in", [usual, *keys]))


def _straight_lines(workspace: Workspace, draft: Draft) -> None:
    speed, detour = draft.facts.get("speed_kmh") or USUAL_SPEED_KMH, draft.facts.get("detour_factor", 1.3)
    with st.container(horizontal=True):
        st.number_input(
            fact_label("speed_kmh"), min(0.1, speed), None, float(speed), 5.0, **bound_fact(workspace, "speed_kmh")
        )
        if draft.coordinates == "latlon":
            label = fact_label("detour_factor")
            st.number_input(
                label, min(1.0, detour), None, float(detour), 0.05, **bound_fact(workspace, "detour_factor")
            )


def _measure(workspace: Workspace, draft: Draft, measured: Callable[[Instance], Instance]) -> None:
    try:
        change(workspace, replace(draft, measured=measured(draft.unmeasured())))
    except InputError as error:
        show_error(error)
    else:
        st.rerun()
