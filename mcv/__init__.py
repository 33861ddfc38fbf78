"""Plan routes for mobile charging vans. The names in `__all__` are the whole public interface."""

from mcv.check import faults
from mcv.dispatch.replanning import replan
from mcv.errors import InputError, SolverError
from mcv.files.reading import read, read_plan
from mcv.instance import Instance
from mcv.plan import Plan
from mcv.solving import solve

__all__ = ["InputError", "Instance", "Plan", "SolverError", "faults", "read", "read_plan", "replan", "solve"]
