"""The state of the day that the Dispatch page's parts work on."""

from dataclasses import dataclass

import streamlit as st

from mcv.dispatch.events import Events
from mcv.dispatch.log import Entry
from mcv.dispatch.past import committed
from mcv.dispatch.replanning import replan_with
from mcv.instance import Instance, Request
from mcv.options import Options
from mcv.plan import Plan
from mcv.solvers import warmup
from mcv.store import ConflictError
from mcv.ui import background, roads, session
from mcv.workspace import Workspace


@dataclass
class Desk:
    workspace: Workspace
    log: tuple[Entry, ...]
    now: float

    @property
    def instance(self) -> Instance:
        return self.log[-1].instance

    @property
    def plan(self) -> Plan:
        return self.log[-1].plan

    def key(self, name: str) -> str:
        """For widgets that start afresh after each event."""
        return f"{name} {len(self.log)} {self.workspace.epoch}"

    def vans_in_service(self) -> list[int]:
        return [number for number, route in self.plan.numbered().items() if not route.out_of_service]

    def waiting(self, even_if_set_off_for: bool = False) -> list[str]:
        """The requests that can still be changed."""
        past = (stop for route in self.plan.routes for stop in committed(route, self.now) if not stop.passed)
        fixed = {stop.id for stop in past if stop.start_min < self.now or not even_if_set_off_for}
        return [request.id for request in self.instance.requests if request.id not in fixed]

    def stops_ahead(self, van: int) -> list[str]:
        route = self.plan.numbered()[van]
        ahead = route.stops[len(committed(route, self.now)) :]
        return [stop.id for stop in ahead if isinstance(self.instance.place(stop.id), Request)]

    def prepare(self) -> None:
        background.run("warm-up", None, lambda _, report: warmup.prepare("search", report))

    def replan(self, description: str, events: Events | None = None, instance: Instance | None = None) -> None:
        instance = instance or self.instance
        self.prepare()
        with st.spinner("Re-planning"):
            plan = replan_with(instance, self.plan, self.now, events or Events(), Options())
        self.record(description, instance, plan)

    def record(self, description: str, instance: Instance, plan: Plan) -> None:
        plan = roads.along_streets(self.workspace, instance, plan)
        set_log(self.workspace, (*self.log, Entry(self.now, description, instance, plan)))
        st.rerun()


def set_log(workspace: Workspace, log: tuple[Entry, ...]) -> None:
    """An open scenario is saved with each change, so that its record is never behind."""
    visit = session.current()
    of_this_day, workspace.log = workspace.log_is_of_this_day, log if len(log) > 1 else ()
    workspace.refresh_widgets()
    if workspace.scenario and of_this_day:
        try:
            workspace.scenario = visit.store.save_log(workspace.scenario, *workspace.stored_log())
        except ConflictError as error:
            visit.trouble = str(error)
    visit.keep()
