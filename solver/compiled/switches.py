"""Constants by which one source gives several compiled variants, each without the others' code."""

from collections.abc import Callable
from types import FunctionType
from typing import Any

Variant = frozenset[str]  # the switches that are on
PLAIN: Variant = frozenset()


class _Switch(str):
    def __bool__(self) -> bool:
        return False


def switch(name: str) -> Any:
    """A global for kernels to test: on, if it is in the `variant` of an entry's first argument."""
    return _Switch(name)


def specialised(function: Callable[..., Any], variant: Variant) -> Callable[..., Any]:
    """A copy that sees each switch as a constant, under a name of its own for linker and cache."""
    names = {
        name: value in variant if isinstance(value, _Switch) else value
        for name, value in function.__globals__.items()
    }
    copy = FunctionType(function.__code__, names, closure=function.__closure__)
    copy.__qualname__ = "_".join([function.__qualname__, *sorted(variant)])
    return copy
