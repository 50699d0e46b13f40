"""Constants by which one source gives several compiled variants, each without the others' code."""

from collections.abc import Callable, Iterable
from types import CodeType, FunctionType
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
    copy.__qualname__ = tagged(function.__qualname__, variant)
    return copy


def switches_of(function: Callable[..., Any]) -> Variant:
    """Those that its own code names."""
    codes = [function.__code__]
    for code in codes:
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
    values = (function.__globals__.get(name) for code in codes for name in code.co_names)
    return frozenset(value for value in values if isinstance(value, _Switch))


def tagged(name: str, variant: Iterable[str]) -> str:
    return "__".join([name, *sorted(variant)])
