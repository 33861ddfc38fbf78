"""A Numba pipeline for functions that only other compiled functions call.

Numba optimises each function together with all that it calls and makes machine code of it, and then does it all again
for each caller. Leaving that to the outermost function cuts the first start to a third. This leans on Numba's
internals, so it is tried on a tiny function first, and where that fails the stock pipeline is used.
"""

from functools import cache
from typing import Any

import numba
from numba.core import codegen
from numba.core.compiler import Compiler

_StockLibrary: Any = getattr(codegen, "JITCodeLibrary", object)
_OVERRIDDEN = ("_optimize_final_module", "_finalize_final_module", "get_pointer_to_function", "codegen")


class _LinkOnlyLibrary(_StockLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(self._codegen)


class _WithoutEnvironments:
    """There is no machine code yet in which to store a function's Python environment, and kernels use none."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def set_env(self, *_: Any) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)


class LinkOnlyCompiler(Compiler):
    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        if self._takes_shortcut():
            self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), "mcv")

    def _takes_shortcut(self) -> bool:
        return shortcut_works()


class _TrialCompiler(LinkOnlyCompiler):
    def _takes_shortcut(self) -> bool:
        return True


@cache
def shortcut_works() -> bool:
    if not all(hasattr(_StockLibrary, name) for name in _OVERRIDDEN):
        return False
    options: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True}
    inner_options: dict[str, Any] = options | {"pipeline_class": _TrialCompiler, "no_cpython_wrapper": True}
    try:
        double = numba.njit(**inner_options)(lambda x: 2 * x)
        return numba.njit(**options)(lambda x: double(x) + 1)(20) == 41
    except Exception:  # changed internals can fail in any way
        return False
