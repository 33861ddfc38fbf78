"""How hot loops are compiled and cached."""

import hashlib
import inspect
import os
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from platformdirs import user_cache_path

from mcv.compiling.link_only import LinkOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they run without Numba's reference counting, which would dominate small functions.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": LinkOnlyCompiler}
_config: Any = numba.config

# Numba compiles a function again for each literal that it is called with; passing int64(literal) avoids that.
int64: Callable[[int], int] = np.int64  # type: ignore[assignment]


def inline(function: Function) -> Function:
    """A small compiled function, for other compiled functions only."""
    return numba.njit(forceinline=True, **_INNER_OPTIONS)(function)


def inner(function: Function) -> Function:
    """A compiled function, for other compiled functions only."""
    return numba.njit(**_INNER_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """A compiled function that Python calls, cached on disk."""
    usual = _config.CACHE_DIR
    _config.CACHE_DIR = _cache_folder(Path(inspect.getfile(function)).parent)
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        _config.CACHE_DIR = usual


@cache
def _cache_folder(package: Path) -> str:
    # Numba notices a change in a kernel's own file only, so the folder is named after all that a kernel can call.
    folders = (Path(__file__).parent, Path(__file__).parents[1] / "routes", package)
    sources = (path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py")))
    digest = hashlib.sha256(b"".join(source for source in sources if re.search(rb"compiling\.jit|numba", source)))
    base = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("mcv", appauthor=False))
    return str(base / f"kernels-{digest.hexdigest()[:12]}")


class _CompileListener(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify: Callable[[], None] | None = notify
        self._lock = threading.Lock()

    def on_start(self, _: event.Event) -> None:
        with self._lock:
            notify, self._notify = self._notify, None
        if notify:
            notify()

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def on_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if something inside has to be compiled, rather than loaded from the cache."""
    with event.install_listener("numba:compile", _CompileListener(notify)):
        yield
