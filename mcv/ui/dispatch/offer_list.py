"""A quote on the page: the ways to serve a request, or why there is none."""

import streamlit as st

from mcv.dispatch.offers import Offer, Quote
from mcv.files.tables.times import time_text
from mcv.model.wording import distance_unit, in_unit, moment
from mcv.ui.dispatch.desk import Desk
from mcv.ui.results import in_miles
from mcv.ui.text import plain


def offer_text(desk: Desk, offer: Offer) -> str:
    added = f"{round(in_unit(offer.added_km, in_miles()), 1) + 0.0:+.1f} {distance_unit(in_miles())}"
    text = f"Van {offer.van} at {moment(desk.instance, offer.start_min)}, {added}"
    if offer.reshuffles:
        return f"{text}, moving other requests"
    return text if offer.van in desk.plan.numbered() else f"{text}, a spare van"


def chosen_offer(desk: Desk, answer: Quote, latest_key: str) -> Offer | None:
    """The offer whose button was pressed. `latest_key` names the field that holds the end of the window."""
    if not answer.offers:
        later = "No later time was found today either."
        if answer.earliest_min is not None:
            later = f"The earliest that can be promised is {moment(desk.instance, answer.earliest_min)}."
        st.warning(plain(f"No: {answer.refusal}. {later}"))
        if answer.earliest_min is not None:
            text = time_text(answer.earliest_min, desk.instance.uses_clock)
            st.button("Offer that time", on_click=st.session_state.update, args=({latest_key: text},))
    for number, offer in enumerate(answer.offers):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(offer_text(desk, offer), width="stretch")
            if st.button("Accept", key=f"accept {number}", type="secondary" if number else "primary"):
                return offer
    return None
