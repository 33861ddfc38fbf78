"""One name for two compiled functions, of which only the one that applies is ever compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import types
from numba.extending import overload

from mcv.compiling.jit import INNER_OPTIONS

Function = TypeVar("Function", bound=Callable[..., Any])


def by_field(field: str, if_none: Function, otherwise: Function) -> Function:
    """Chooses by whether a field of the first argument, a named tuple passed by reference, is None."""

    def chosen(first: Any, *rest: Any) -> Any:
        return (if_none if getattr(first, field) is None else otherwise)(first, *rest)

    def compiled(first: Any, *rest: Any) -> Callable[..., Any]:
        is_none = first.target[first.target.fields.index(field)] == types.none
        function = if_none if is_none else otherwise

        def call(first: Any, *rest: Any) -> Any:
            return function(first, *rest)

        call.__qualname__ = f"call_{function.__name__}"  # Numba names machine code after it
        return call

    options: Any = INNER_OPTIONS | {"forceinline": True}
    overload(chosen, jit_options=options, strict=False)(compiled)
    return chosen  # type: ignore[return-value]
