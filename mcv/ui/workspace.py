"""One browser tab's work."""

from dataclasses import dataclass, field

import streamlit as st

from mcv import bundled
from mcv.instance import Instance
from mcv.options import Options
from mcv.plan import Plan
from mcv.settings import Settings


@dataclass
class Workspace:
    instance: Instance = field(default_factory=lambda: bundled.load(bundled.LANDING))
    settings: Settings = field(default_factory=Settings)
    options: Options = field(default_factory=Options)
    plan: Plan | None = None  # the last one shown, from which the next solve starts
    # Part of widgets' keys: raising it makes them show the values here rather than what was last typed.
    epoch: int = 0

    def open(self, instance: Instance) -> None:
        self.instance, self.plan = instance, None
        self.move_sliders(Settings())

    def move_sliders(self, settings: Settings) -> None:
        self.settings = settings
        self.epoch += 1


def current_workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state.workspace = Workspace()
    return st.session_state.workspace
