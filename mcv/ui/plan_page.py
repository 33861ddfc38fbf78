"""The Plan page: sliders on the left, the solved day on the right."""

import streamlit as st

from mcv.instance import Instance
from mcv.plan import Plan
from mcv.solvers.milp import lp_text
from mcv.ui import background, controls, plans, results
from mcv.ui.text import plain
from mcv.ui.workspace import Workspace
from mcv.views.scene import scene
from mcv.views.summary import verdict_in_full


def render(workspace: Workspace) -> None:
    side, main = st.columns([1, 3.2], gap="large")
    with side:
        controls.day_chooser(workspace)
        controls.sliders(workspace)
        controls.day_uploader(workspace)
        instance = workspace.settings.apply(workspace.instance)
        with st.expander("Solver"):
            controls.solver_options(workspace)
            if workspace.options.solver == "milp" and instance.requests:
                options = workspace.options
                st.download_button("Download the model (.lp)", lambda: lp_text(instance, options), "model.lp")
        controls.day_note(workspace)
    with main:
        progress, headline = st.container(), st.empty()
        with progress:
            plan = workspace.plan = plans.plan_for(instance, workspace.options, workspace.plan)
        moved = instance is not workspace.instance
        baseline = plans.remembered(workspace.instance, workspace.options) if moved else plan
        with headline:
            results.figures(plan, baseline)
        only = _map(instance, plan)
    results.details(instance, plan, only)
    if not baseline:
        with progress:
            baseline = plans.plan_for(workspace.instance, workspace.options, plan, "baseline")
        with headline:
            results.figures(plan, baseline, "figures compared")


def _map(instance: Instance, plan: Plan) -> int | None:
    with st.container():
        results.left_out(plan)
        with st.container(horizontal=True, vertical_alignment="center"):
            only = results.van_chooser(instance, plan, "plan van")
            st.caption(plain(verdict_in_full(plan) if instance.requests else "This day has no requests."))
            if background.was_stopped("plan"):
                st.button("Solve again", on_click=background.cancel, args=("plan",))
    results.show_map(instance, scene(instance, plan, only), "plan map")
    return only
