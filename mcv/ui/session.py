"""Whose work a tab shows, and keeping it on disk.

A cookie names the browser, which owns scenarios. The URL's `tab` names one tab's work in progress. Each visit goes on
under a new `tab`, so that a duplicated tab or a shared link starts from a copy and never disturbs the original.
"""

import re
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from mcv.dispatch.log import Entry
from mcv.errors import InputError
from mcv.store import Store, new_id
from mcv.workspace import Workspace

_COOKIE = "mcv_owner"


@dataclass
class Session:
    store: Store
    workspace: Workspace = field(default_factory=Workspace)
    tab: str = field(default_factory=new_id)
    stored: tuple[Any, ...] | None = None
    trouble: str | None = None

    def keep(self) -> None:
        """Makes no Streamlit call, so it is safe while a run is being broken off."""
        state = self.workspace.stored_state()
        if state != self.stored:
            try:
                self.store.keep_tab(self.tab, self.workspace.as_tab())
                self.stored = state
            except InputError as error:
                self.trouble = f"Your work is not being saved. {error}"


def current() -> Session:
    if "session" not in st.session_state:
        st.session_state.session = _restore()
    return st.session_state.session


def record_log(workspace: Workspace, log: tuple[Entry, ...]) -> None:
    """Set the open day's events and save them. On a conflict, raises InputError and changes nothing."""
    visit, before = current(), workspace.log
    workspace.log = log if len(log) > 1 else ()
    if workspace.scenario:
        try:
            workspace.scenario = visit.store.save_log(workspace.scenario, *workspace.stored_log())
        except InputError:
            workspace.log = before
            raise
    workspace.refresh_widgets()
    visit.keep()


def announce(session: Session) -> None:
    """Tell the browser who it is and which tab this is."""
    session.keep()
    if st.query_params.to_dict() != {"tab": session.tab}:
        st.query_params.from_dict({"tab": session.tab})
    cookie = f"{_COOKIE}={session.store.owner}; path=/; max-age=34560000; samesite=lax"
    with st.container(key="unseen"):
        st.html(f"<script>document.cookie = '{cookie}'</script>", unsafe_allow_javascript=True)


def _restore() -> Session:
    claimed = str(st.query_params.get("owner") or st.context.cookies.get(_COOKIE))
    session = Session(Store(claimed if re.fullmatch("[0-9a-f]{24}", claimed) else new_id()))
    try:
        asked = st.query_params.get("scenario") or st.query_params.get("tab")
        found = session.store.open(asked) if asked else None
        if asked and not found:
            session.trouble = "The work that this link points to is no longer on this server."
        if not found or found[0].name is not None:
            latest = session.store.open(session.store.latest_tab() or "")
            if latest:
                session.workspace.open_tab(latest[1])
        if found and found[0].name is None:
            session.workspace.open_tab(found[1])
        elif found:
            session.workspace.open_scenario(*found)
    except InputError as error:
        session.trouble = str(error)
    if (scenario := session.workspace.scenario) and scenario.owner != session.store.owner:
        session.workspace.scenario = None
    return session
