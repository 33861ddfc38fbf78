"""Plan routes for mobile charging vans. The names in `__all__` are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mcv.dispatch.replanning import replan
    from mcv.files.reading import read, read_plan
    from mcv.model.check import faults
    from mcv.model.errors import InputError, SolverError
    from mcv.model.instance import Instance
    from mcv.model.plan import Plan
    from mcv.solvers.solve import solve

__all__ = ["InputError", "Instance", "Plan", "SolverError", "faults", "read", "read_plan", "replan", "solve"]

# Imported on first use, so that the `mcv` command is running by the time a library fails to load.
_MODULES = {
    "InputError": "mcv.model.errors",
    "Instance": "mcv.model.instance",
    "Plan": "mcv.model.plan",
    "SolverError": "mcv.model.errors",
    "faults": "mcv.model.check",
    "read": "mcv.files.reading",
    "read_plan": "mcv.files.reading",
    "replan": "mcv.dispatch.replanning",
    "solve": "mcv.solvers.solve",
}

if not TYPE_CHECKING:  # a type checker would accept any name

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'mcv' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
