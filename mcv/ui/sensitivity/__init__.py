"""The Sensitivity page."""

from mcv.ui import controls
from mcv.ui.sensitivity import buying, compare, sweep
from mcv.work.workspace import Workspace


def render(workspace: Workspace) -> None:
    controls.sections(workspace, {"Sweep": sweep.render, "What to buy": buying.render, "Compare": compare.render})
