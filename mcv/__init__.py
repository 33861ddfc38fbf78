"""Plan routes for mobile charging vans. The names in `__all__` are the whole public interface."""

from mcv.dispatch.replanning import replan
from mcv.files.reading import read, read_plan
from mcv.model.check import faults
from mcv.model.errors import InputError, SolverError
from mcv.model.instance import Instance
from mcv.model.plan import Plan
from mcv.solvers.solve import solve

__all__ = ["InputError", "Instance", "Plan", "SolverError", "faults", "read", "read_plan", "replan", "solve"]
