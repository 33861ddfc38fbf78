"""The Sensitivity page."""

from mcv.ui import controls
from mcv.ui.sensitivity import compare, questions, sweep
from mcv.work.workspace import Workspace


def render(workspace: Workspace) -> None:
    controls.sections(workspace, {"Sweep": sweep.render, "Size the fleet": questions.render, "Compare": compare.render})
