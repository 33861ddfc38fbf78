"""Forms for cancellations, trouble with vans and stations, and moves by hand."""

import streamlit as st

from mcv.dispatch import offers
from mcv.dispatch.events import Events, windows_needed, with_later_windows, without_request
from mcv.dispatch.past import planned_kwh
from mcv.ui.dispatch.desk import Desk
from mcv.ui.text import plain
from mcv.wording import listed, moment


def cancel(desk: Desk) -> None:
    name = st.selectbox("Request", desk.waiting(even_if_set_off_for=True), key=desk.key("cancel"))
    if st.button("Cancel it and re-plan", type="primary", disabled=name is None) and name:
        desk.replan(f"{name} is cancelled", instance=without_request(desk.instance, desk.plan, desk.now, name))


def van(desk: Desk) -> None:
    number = st.selectbox("Van", desk.vans_in_service(), format_func="Van {}".format, key=desk.key("van"))
    if number is None:
        return
    trouble = st.radio(
        "Trouble", ["Running late", "Less charge than planned", "Out of service"], key=desk.key("trouble")
    )
    instance = desk.instance
    if trouble == "Running late":
        minutes = st.number_input("Minutes late", 1, 1440, 15, 5, key=desk.key("minutes"))
        description, events = f"Van {number} is {minutes} min late", Events(late={number: minutes})
        if needed := windows_needed(instance, desk.plan.numbered()[number], desk.now, minutes):
            missed = listed([f"{name} by {moment(instance, start)}" for name, start in needed.items()])
            st.warning(plain(f"Too late for what was booked. This van could start {missed}."))
            otherwise = "Otherwise another van goes, if one can be in time."
            if st.checkbox("The customers agree to wait", help=otherwise, key=desk.key(f"wait {needed}")):
                description += f", and {listed(list(needed))} will wait"
                instance = with_later_windows(instance, needed)
    elif trouble == "Out of service":
        description, events = f"Van {number} is out of service", Events(vans_out=(number,))
    else:
        planned = max(planned_kwh(desk.plan.numbered()[number], desk.now), 0.0)
        kwh = st.number_input(
            f"Charge now (kWh), against {planned:.1f} planned", 0.0, None, round(0.8 * planned, 1), 1.0, "%.1f"
        )
        description, events = f"Van {number} reports {kwh:g} kWh", Events(charge={number: kwh})
    if st.button("Record and re-plan", type="primary"):
        desk.replan(description, events, instance)


def station(desk: Desk) -> None:
    closed, instance = desk.plan.dispatch.stations_out if desk.plan.dispatch else (), desk.instance
    chargers = [*instance.stations, *[instance.depot] * instance.depot.recharge]
    name = st.selectbox(
        "Charger out of order", [each.id for each in chargers if each.id not in closed], key=desk.key("station")
    )
    if st.button("Record and re-plan", type="primary", disabled=name is None) and name:
        desk.replan(f"The charger at {name} is out of order", Events(stations_out=(name,)))
    if closed:
        st.caption(plain(f"Out of order: {listed(list(closed))}."))


def move(desk: Desk) -> None:
    pins = desk.plan.dispatch.pins if desk.plan.dispatch else {}
    name = st.selectbox("Request", desk.waiting(), key=desk.key("move"))
    vans = desk.vans_in_service()
    if name is None or not vans:
        return
    present = next((at for at, each in enumerate(vans) if name in desk.stops_ahead(each)), 0)
    left, right = st.columns(2)
    number = left.selectbox("To van", vans, present, "Van {}".format, key=desk.key(f"to {name}"))
    others = [each for each in desk.stops_ahead(number) if each != name]
    places = ["Where it fits best", "Next", *(f"After {each}" for each in others)]
    place = places.index(right.selectbox("Position", places, key=desk.key(f"position {name} {number}")))
    pin = st.checkbox("Pin it to this van", True, help="Later re-plans leave a pinned request with its van.")
    if pins:
        st.caption(plain("Pinned: " + listed([f"{request} to van {to}" for request, to in pins.items()])))
    desk.prepare()
    offer = offers.move(desk.instance, desk.plan, desk.now, name, number, place - 1 if place else None, pin)
    st.success(
        plain(f"Van {number} starts {name} at {moment(desk.instance, offer.start_min)}: {offer.added_km:+.1f} km.")
    )
    if st.button("Accept this move", type="primary"):
        desk.record(f"{name} is {'pinned' if pin else 'moved'} to van {number}", desk.instance, offer.plan)
