"""The Dispatch page: the day as it unfolds."""

import math
from functools import partial

import streamlit as st

from mcv.dispatch.changes import changes
from mcv.dispatch.log import Entry
from mcv.errors import InputError
from mcv.ui import downloads, plans, results, roads, scenarios
from mcv.ui.dispatch import forms, new_request
from mcv.ui.dispatch.desk import Desk, set_log
from mcv.ui.text import bullets, plain, show_error
from mcv.views.report import report
from mcv.views.scene import is_geographic, scene, with_vans
from mcv.wording import clock, counted, moment
from mcv.workspace import Workspace

_FORMS = {
    "New request": new_request.render,
    "Cancellation": forms.cancel,
    "Van": forms.van,
    "Station": forms.station,
    "Move": forms.move,
}


def render(workspace: Workspace) -> None:
    log = workspace.log or (_morning(workspace),)
    with st.container():
        _alerts(workspace, log)
    side, main = st.columns([2, 3], gap="large")
    with side:
        desk = Desk(workspace, log, _time_now(workspace, log))
        form = st.segmented_control("What has happened?", list(_FORMS), default="New request", required=True, wrap=True)
        try:
            _FORMS[form](desk)
        except InputError as error:
            show_error(error)
    with main:
        results.figures(desk.plan, log[0].plan)
        _news(desk)
        only = results.van_chooser(desk.instance, desk.plan, "dispatch van")
        whole = with_vans(scene(desk.instance, desk.plan, only), desk.instance, desk.plan, desk.now)
        click = results.show_map(
            is_geographic(desk.instance),
            whole | new_request.on_map(desk, whole, form == "New request"),
            "dispatch map",
            460,
        )
        new_request.take_click(desk, click)
        _record(desk)
    results.details(desk.instance, desk.plan, only)


def _morning(workspace: Workspace) -> Entry:
    plan = roads.along_streets(workspace, workspace.adjusted, plans.current_plan(workspace))
    workspace.accept(plan)
    return Entry(workspace.adjusted.depot.open_min, "The morning's plan", workspace.adjusted, plan)


def _alerts(workspace: Workspace, log: tuple[Entry, ...]) -> None:
    plan = log[-1].plan
    dropped = plan.dispatch.dropped if plan.dispatch else ()
    if dropped:
        reasons = [each.reason for each in plan.unserved if each.id in dropped]
        st.error(f"**{counted(len(dropped), 'accepted request')} can no longer be served**\n{bullets(reasons)}")
    if never := [each.reason for each in plan.unserved if each.id not in dropped]:
        st.warning(f"**Not in the plan**\n{bullets(never, 3)}")
    if log[0].instance.fingerprint != workspace.adjusted.fingerprint:
        st.info(plain(f"These events belong to {log[0].instance.name} as it was, not to what the Plan page shows now."))
        st.button("Forget them, and dispatch the Plan page's day", on_click=set_log, args=(workspace, ()))


def _time_now(workspace: Workspace, log: tuple[Entry, ...]) -> float:
    instance, first = log[-1].instance, math.ceil(log[-1].now_min)
    last = math.floor(instance.depot.close_min)
    if last <= first:
        st.markdown(f"It is {moment(instance, log[-1].now_min)}, the end of the day.")
        return log[-1].now_min
    minutes = range(first, last + 1, max(1, (last - first) // 3000))
    remembered = min(minutes, key=lambda minute: abs(minute - (workspace.now_min or 0)))
    label = clock if instance.uses_clock else "minute {}".format
    workspace.now_min = st.select_slider(
        "The time now", minutes, remembered, label, key=f"now {first} {workspace.epoch}"
    )
    return float(workspace.now_min or 0)


def _news(desk: Desk) -> None:
    """What the drivers must be told."""
    with st.container(border=len(desk.log) > 1):
        if len(desk.log) == 1:
            return
        last, heading = desk.log[-1], st.container(horizontal=True, vertical_alignment="center")
        heading.markdown(
            f"**{plain(moment(last.instance, last.now_min))}: {plain(last.description)}**", width="stretch"
        )
        heading.button("Undo", icon=":material/undo:", on_click=set_log, args=(desk.workspace, desk.log[:-1]))
        earlier = desk.log[0 if len(desk.log) > 2 and st.toggle("All changes since the morning") else -2]
        news = changes(earlier.instance, earlier.plan, last.instance, last.plan)
        st.markdown(bullets([f"Van {van}: {text}" for van, text in news.items()], 12) or "No driver's day changes.")
        if drivers := news.keys() & last.plan.numbered().keys():
            sheets = partial(report, last.instance, last.plan, drivers)
            downloads.download(
                f"Fresh sheets for {counted(len(drivers), 'driver')}", sheets, "fresh-sheets.html", "text/html", True
            )


def _record(desk: Desk) -> None:
    with st.container(horizontal=True):
        with st.popover("Export"):
            downloads.plan_download(desk.instance, desk.plan, "html")
            downloads.other_downloads(desk.instance, desk.plan)
        with st.popover("Save"):
            scenarios.save_form(desk.workspace)
        with st.popover(f"All events ({len(desk.log) - 1})", disabled=len(desk.log) == 1):
            st.markdown(
                bullets([f"{moment(each.instance, each.now_min)}: {each.description}" for each in desk.log[1:]], 500)
            )
            st.button("Forget them all and start again", on_click=set_log, args=(desk.workspace, ()))
