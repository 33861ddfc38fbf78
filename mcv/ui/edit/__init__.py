"""The Edit page: a day's tables beside a live map."""

import streamlit as st

from mcv.draft import Draft
from mcv.errors import InputError
from mcv.instance import Instance
from mcv.ui.edit import clickable_map, importer, starting, tables
from mcv.ui.edit.drafts import change, current_draft
from mcv.ui.text import bullets
from mcv.workspace import Workspace


def render(workspace: Workspace) -> None:
    draft = current_draft(workspace)
    instance, problems = _checked(draft)
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Plan this day", type="primary", icon=":material/route:", disabled=instance is None) and instance:
            if workspace.draft:
                workspace.finish_editing(instance)
            st.switch_page("app.py")
        with st.popover("New day", icon=":material/add:"):
            starting.choices(workspace)
        st.button("Undo", icon=":material/undo:", disabled=not workspace.history, on_click=workspace.undo)
        st.button(
            "Discard edits", type="tertiary", disabled=not workspace.draft, on_click=change, args=(workspace, None)
        )
    left, right = st.columns([3, 2], gap="medium")
    with left:
        requests, stations, depot, fleet, files = st.tabs(
            ["Requests", "Stations", "Depot and day", "Vans", "Import a file"]
        )
        with requests:
            tables.editor(workspace, draft, "requests")
        with stations:
            tables.editor(workspace, draft, "stations")
        with depot:
            tables.editor(workspace, draft, "depot")
            tables.facts(workspace, draft)
        with fleet:
            tables.editor(workspace, draft, "fleet")
            st.caption("Leave Vans empty for as many as are needed.")
        with files:
            importer.render(workspace, draft)
        if problems:
            st.error("**To mend before planning**\n" + bullets(problems, 5))
    with right:
        clickable_map.render(workspace, draft)


def _checked(draft: Draft) -> tuple[Instance | None, tuple[str, ...]]:
    try:
        return draft.instance(), ()
    except InputError as error:
        return None, error.problems
