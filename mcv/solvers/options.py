"""How to solve, as opposed to what."""

import math
from dataclasses import dataclass

from mcv.model.errors import InputError

SOLVERS = ("auto", "exact", "milp", "search")
OBJECTIVES = ("auto", "distance", "vehicles", "cost")  # auto is cost for a day that has costs, and otherwise distance


@dataclass(frozen=True)
class Options:
    solver: str = "auto"
    objective: str = "auto"
    time_limit: float | None = None
    seed: int = 0
    threads: int | None = None
    station_copies: int = 2
    iterations: int | None = None

    def __post_init__(self) -> None:
        for name, value, choices in ("solver", self.solver, SOLVERS), ("objective", self.objective, OBJECTIVES):
            if value not in choices:
                raise InputError(f"{name}: must be one of {', '.join(choices)}, not {value!r}")
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"time limit: must be a number of seconds above 0, not {self.time_limit:g}")
        for name, number, least, most in (
            ("seed", self.seed, 0, 2**63 - 1),
            ("threads", self.threads, 1, 1024),
            ("station copies", self.station_copies, 0, 100),
            ("iterations", self.iterations, 1, 10**12),
        ):
            if number is not None and not (isinstance(number, int) and least <= number <= most):
                raise InputError(f"{name}: must be a whole number from {least} to {most}, not {number}")
