"""Where a day's distances come from."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from mcv.draft import USUAL_SPEED_KMH, Draft
from mcv.errors import InputError
from mcv.instance import Instance
from mcv.travel import osrm
from mcv.travel.roads import is_on_roads, with_own_tables
from mcv.ui import roads
from mcv.ui.edit.drafts import bound_fact, change
from mcv.ui.text import plain, show_error
from mcv.workspace import Workspace


def render(workspace: Workspace, draft: Draft) -> None:
    server, latlon = osrm.configured(), draft.coordinates == "latlon"
    if draft.measured:
        st.success(f"Distances and times are {'by road' if is_on_roads(draft.measured) else 'from your own tables'}.")
        st.button("Use straight lines instead", on_click=change, args=(workspace, replace(draft, measured=None)))
    else:
        st.markdown("Distances are **straight lines**, driven at one speed.")
        _straight_lines(workspace, draft)
    roads.show_warnings()
    if latlon and server:
        if st.button("Fetch road distances", type="secondary" if draft.measured else "primary"):
            _measure(workspace, draft, lambda day: roads.fetch(workspace, day, None, server))
        st.caption(plain(f"This sends the coordinates of every place to the road server at {server.name}."))
    elif latlon:
        st.caption("For road distances, start the dashboard with a road server: `mcv dashboard --osrm ADDRESS`.")
    with st.expander("Use your own distance and time tables"):
        st.caption("Ids along the top and down the side; each cell is from its row's place to its column's.")
        km, minutes = st.file_uploader("Distances in km"), st.file_uploader("Times in minutes")
        if st.button("Use these tables", disabled=not (km and minutes)) and km and minutes:
            files = [(file.name, file.getvalue()) for file in (km, minutes)]
            _measure(workspace, draft, lambda day: with_own_tables(day, *files))


def _straight_lines(workspace: Workspace, draft: Draft) -> None:
    speed, detour = draft.facts.get("speed_kmh") or USUAL_SPEED_KMH, draft.facts.get("detour_factor", 1.3)
    with st.container(horizontal=True):
        st.number_input("Speed (km/h)", min(0.1, speed), None, float(speed), 5.0, **bound_fact(workspace, "speed_kmh"))
        if draft.coordinates == "latlon":
            label = "Road km for each straight km"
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
