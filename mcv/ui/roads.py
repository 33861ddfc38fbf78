"""Roads on the pages. The server's address comes from whoever started the dashboard, never from a visitor."""

import streamlit as st

from mcv.model.instance import Instance
from mcv.model.plan import Plan
from mcv.travel import osrm
from mcv.travel.matrix import StaleMatrixError
from mcv.travel.roads import RoadError, Roads, is_on_roads, road_warnings, with_roads, with_shapes
from mcv.ui import session
from mcv.ui.text import plain
from mcv.work.draft import Draft
from mcv.work.workspace import Workspace


def fetch(workspace: Workspace, instance: Instance, earlier: Instance | None, server: Roads) -> Instance:
    with st.spinner("Fetching road distances"):
        instance, _ = with_roads(instance, server, earlier)
    st.session_state.road_warnings = []
    workspace.follows_streets = True
    return instance


def finished(workspace: Workspace, draft: Draft) -> Instance:
    """The draft as a day, with roads fetched for any place that is new to a day on roads."""
    try:
        return draft.instance()
    except StaleMatrixError:
        if is_on_roads(draft.measured) and (server := osrm.configured()):
            return fetch(workspace, draft.unmeasured(), draft.measured, server)
        raise


def show_warnings(once: bool = False) -> None:
    """The open day's warnings, which stay, and any left by an import, which `once` clears."""
    visit = session.current()
    draft = visit.workspace.draft
    day = draft.measured if draft and visit.page == "Edit" else visit.workspace.instance
    for warning in *st.session_state.get("road_warnings", ()), *(road_warnings(day) if day else ()):
        st.warning(plain(warning))
    if once:
        st.session_state.road_warnings = []


def along_streets(workspace: Workspace, instance: Instance, plan: Plan) -> Plan:
    """The plan with shapes, if the user has asked for roads. Without them it is merely drawn with straight lines."""
    server = osrm.configured()
    if not server or not is_on_roads(instance) or all(stop.path for route in plan.routes for stop in route.stops[1:]):
        return plan
    failed, problem = st.session_state.get("shapes failed", (None, None))
    if workspace.follows_streets and failed is not plan:
        try:
            return with_shapes(instance, plan, server)
        except RoadError as error:
            failed, problem = st.session_state["shapes failed"] = plan, error

    def ask() -> None:
        workspace.follows_streets = True
        st.session_state.pop("shapes failed", None)

    if failed is plan:
        st.warning(plain(f"{problem} The distances are still by road, but the lines are drawn straight."))
    st.button("Draw along the streets", on_click=ask, help=plain(f"Sends the stops to {server.name}."))
    return plan
