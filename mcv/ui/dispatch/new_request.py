"""Can we take this one?"""

import streamlit as st

from mcv.dispatch.events import with_request
from mcv.dispatch.offers import Quote, quote
from mcv.errors import InputError
from mcv.instance import Instance, Request
from mcv.tables.columns import AXES, columns_of
from mcv.tables.entries import Day, read_entries
from mcv.tables.importing import fresh_ids
from mcv.tables.numbers import number_text
from mcv.tables.times import time_text
from mcv.travel import osrm
from mcv.travel.matrix import StaleMatrixError
from mcv.ui.dispatch.desk import Desk
from mcv.ui.text import plain
from mcv.views.scene import Scene, is_geographic
from mcv.wording import moment

_USUAL_WINDOW_MIN = 120


def render(desk: Desk) -> None:
    instance, cells = desk.instance, {}
    usual = {
        "id": next(fresh_ids("N", instance.node_of)),
        "energy_kwh": "20",
        "service_min": "30",
        "earliest_min": time_text(desk.now, instance.uses_clock),
        "latest_min": time_text(min(desk.now + _USUAL_WINDOW_MIN, instance.depot.close_min), instance.uses_clock),
    }
    columns = {column.field: column for column in columns_of("requests", instance.coordinates)}
    st.caption("Click the map where the car is, or type its place.")
    for fields in ("id", *instance.axes), ("energy_kwh", "service_min"), ("earliest_min", "latest_min"):
        row = st.container(horizontal=True, key=f"fields {fields[0]}")
        for field in fields:
            key = desk.key(f"{field} {desk.now if field in ('earliest_min', 'latest_min') else ''}")
            if field in st.session_state.get("clicked place", {}):
                st.session_state[key] = st.session_state["clicked place"].pop(field)
            st.session_state.setdefault(key, usual.get(field, ""))
            cells[field] = row.text_input(columns[field].label, key=key).strip()
    st.session_state.pending_request = None
    if not st.button("Can we take this one?") and not all(cells.values()):
        return
    entries = read_entries("requests", [cells], Day.of(instance))
    if entries.problems:
        raise InputError(*(f"{columns[name].label}: {cause}" for _, name, cause in entries.problems))
    if cells["id"] in instance.node_of:
        raise InputError(f"Id: {cells['id']} is already in use")
    st.session_state.pending_request = request = Request.from_dict(entries.values[0])
    _answer(desk, request)


def _quoted(desk: Desk, request: Request) -> tuple[Instance, list[str], Quote]:
    """Remembered, so that the offer accepted is the very one that was shown."""
    key = desk.key(""), desk.plan, desk.now, request
    if st.session_state.get("quote", (None,))[0] != key:
        desk.prepare()
        try:
            instance, warnings = with_request(
                desk.instance, request, osrm.configured() if desk.workspace.follows_streets else None
            )
        except StaleMatrixError:
            raise InputError(
                "This day's distances come from a table that has no row for a new place. "
                "Fetch road distances on the Edit page, or use straight lines."
            ) from None
        st.session_state.quote = key, (instance, warnings, quote(instance, desk.plan, desk.now, request.id))
    return st.session_state.quote[1]


def _answer(desk: Desk, request: Request) -> None:
    instance, warnings, answer = _quoted(desk, request)
    for warning in warnings:
        st.warning(plain(warning))
    if not answer.offers:
        later = "No later time today would work either."
        if answer.earliest_min is not None:
            later = f"The earliest that can be promised is {moment(instance, answer.earliest_min)}."
        st.warning(plain(f"No: {answer.refusal}. {later}"))
        if answer.earliest_min is not None:
            key, text = desk.key(f"latest_min {desk.now}"), time_text(answer.earliest_min, instance.uses_clock)
            st.button("Offer that time", on_click=st.session_state.update, args=({key: text},))
    for number, offer in enumerate(answer.offers):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            how = (
                ", moving other requests"
                if offer.reshuffles
                else ""
                if offer.van in desk.plan.numbered()
                else ", a spare van"
            )
            st.markdown(
                f"**Van {offer.van}** at {moment(instance, offer.start_min)}, {offer.added_km:+.1f} km{how}",
                width="stretch",
            )
            if st.button("Accept", key=f"accept {number}", type="secondary" if number else "primary"):
                desk.record(f"{request.id} is accepted for van {offer.van}", instance, offer.plan)


def on_map(desk: Desk, scene: Scene, is_open: bool) -> Scene:
    """What the form adds to the map."""
    request = st.session_state.get("pending_request") if is_open else None
    if not request or not request.spot:
        return {"clickable": is_open}
    at = request.spot if is_geographic(desk.instance) else request.spot[::-1]
    marker = {"id": request.id, "at": at, "kind": "request", "lines": [], "tip": request.id, "visited": True}
    return {"clickable": True, "places": [*scene["places"], marker], "selected": request.id}


def take_click(desk: Desk, click: tuple[float, float] | None) -> None:
    if click:
        axes = AXES[desk.instance.coordinates]
        st.session_state["clicked place"] = {
            axis.field: number_text(value) for axis, value in zip(axes, click, strict=True)
        }
        st.rerun()
