"""Work in a background thread that can be watched and stopped. Compiled code releases the interpreter's lock."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from mcv.solvers.budget import Progress

Result = TypeVar("Result")
Work = Callable[[threading.Event, Callable[[Progress], None]], Result]


class Job(Generic[Result]):
    _result: Result

    def __init__(self, work: Work[Result]) -> None:
        self.stop = threading.Event()
        self.progress = Progress("Starting")
        self._done = threading.Event()
        self._error: Exception | None = None
        threading.Thread(target=self._run, args=(work,), daemon=True, name="mcv-job").start()

    def wait(self, seconds: float | None) -> bool:
        return self._done.wait(seconds)

    def result(self) -> Result:
        self._done.wait()
        if self._error:
            raise self._error
        return self._result

    def _run(self, work: Work[Result]) -> None:
        try:
            self._result = work(self.stop, lambda progress: setattr(self, "progress", progress))
        except Exception as error:
            self._error = error
        finally:
            self._done.set()
