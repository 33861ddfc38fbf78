"""The draft that the Edit page shows."""

from typing import Any

import streamlit as st

from mcv.model.fields import declared
from mcv.model.instance import Instance
from mcv.work.draft import Draft
from mcv.work.workspace import Workspace


def current_draft(workspace: Workspace) -> Draft:
    """The edits so far, or else the day as it is."""
    if workspace.draft:
        return workspace.draft
    if st.session_state.get("unedited", (None,))[0] is not workspace.instance:
        st.session_state.unedited = workspace.instance, Draft.of(workspace.instance)
    return st.session_state.unedited[1]


def fact_label(name: str) -> str:
    return declared(Instance)[name].label


def bound_fact(workspace: Workspace, name: str) -> dict[str, Any]:
    """Arguments that tie a widget to one of the draft's facts."""
    key = f"{name} {workspace.epoch}"

    def apply() -> None:
        change(workspace, current_draft(workspace).with_facts(**{name: st.session_state[key]}))

    return {"key": key, "on_change": apply}


def change(workspace: Workspace, draft: Draft | None) -> None:
    """An edit made by anything but typing, which the tables must be told of."""
    workspace.edit(draft)
    workspace.refresh_widgets()
