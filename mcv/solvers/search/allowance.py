"""A search's effort, measured in seconds or, for runs that must repeat exactly, in iterations of each thread."""

import copy
import time
from collections.abc import Iterator

from mcv.solvers.budget import Budget

_SLICE_S = 0.02
_SLICE_ITERATIONS = 1000


class Allowance:
    def __init__(self, budget: Budget, iterations: int | None) -> None:
        self.budget, self.iterations, self._done = budget, iterations, 0
        self._began, self._seconds = time.monotonic(), max(budget.remaining, 1e-9)
        self._per_second = 2000.0

    @property
    def used(self) -> float:
        """From 0 to 1."""
        if not self.budget.remaining:
            return 1.0
        if self.iterations is None:
            return (time.monotonic() - self._began) / self._seconds
        return self._done / self.iterations if self.iterations else 1.0

    @property
    def expected_iterations(self) -> float:
        return self._per_second * self._seconds if self.iterations is None else self.iterations

    def fork(self) -> "Allowance":
        """A copy for one thread to count its iterations on."""
        return copy.copy(self)

    def join(self, forks: list["Allowance"]) -> None:
        self._done = max(fork._done for fork in forks)
        self._per_second = min(fork._per_second for fork in forks)

    def slices(self, until: float, most: int = 10**9) -> Iterator[int]:
        """Iteration counts for short runs, until a share of the allowance is used."""
        while self.used < until:
            if self.iterations is None:
                seconds = min(_SLICE_S, (until - self.used) * self._seconds)
                count, began = max(1, min(int(self._per_second * seconds), most)), time.monotonic()
            else:
                count = max(1, min(_SLICE_ITERATIONS, most, round(until * self.iterations) - self._done))
            self._done += count
            yield count
            if self.iterations is None and count < most:
                speed = count / max(time.monotonic() - began, 1e-6)
                self._per_second = min(0.7 * self._per_second + 0.3 * speed, 3 * self._per_second)
