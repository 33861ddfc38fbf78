"""Traffic, edited as a curve over the day."""

import streamlit as st

from mcv.model.rules import traffic_text
from mcv.model.wording import DAY_MIN, clock
from mcv.ui.edit.drafts import change
from mcv.views.charts import traffic_chart
from mcv.work.draft import Draft
from mcv.work.traffic_curve import RUSH_HOURS, Periods, with_speed
from mcv.work.workspace import Workspace

_STEP_MIN = 30


def render(workspace: Workspace, draft: Draft) -> None:
    def use(periods: Periods) -> None:
        change(workspace, draft.with_facts(traffic=traffic_text(periods)))

    day, periods = draft.review.day, draft.traffic
    opens, closes = day.hours or (0, DAY_MIN)
    step = _STEP_MIN * max(1, int(closes - opens) // DAY_MIN)
    times = list(range(int(opens // step * step), int(closes) + step + 1, step))
    times = times[:-1] if len(times) > 2 and times[-2] >= closes else times
    st.markdown("**Traffic through the day**")
    chart = traffic_chart(periods, (times[0], times[-1]), day.clock)
    st.plotly_chart(chart, key="traffic curve", config={"displayModeBar": False})
    when, how_fast = st.columns([3, 2], gap="medium")
    usual = times[0], times[min(4, len(times) - 1)]
    begins, ends = when.select_slider("Between", times, usual, format_func=clock if day.clock else "{} min".format)
    percent = how_fast.slider("Vans drive at", 10, 150, 60, 5, "%d%%", help="Of their usual speed")
    with st.container(horizontal=True):
        painted = with_speed(periods, begins, ends, percent / 100)
        st.button("Set this speed", disabled=begins == ends, on_click=use, args=(painted,))
        st.button("Rush hours", on_click=use, args=(RUSH_HOURS,), help="A made-up weekday, to adjust to your city")
        st.button("No traffic", type="tertiary", disabled=not draft.facts.get("traffic"), on_click=use, args=([],))
