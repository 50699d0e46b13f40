"""The `kernel` and `entry` decorators: signatures from annotations, compiled on first use."""

import functools
import inspect
import pickle
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

import numba
from numba.core import compiler, serialize

from e2e_solve.solver.compiled.cache import CachedCode
from e2e_solve.solver.compiled.lowering import linking, register, signature_of, symbol_of
from e2e_solve.solver.compiled.switches import PLAIN, Variant, specialised, tagged

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make `function` callable from compiled code. In Python it stays the plain function."""
    register(function)
    return function


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A kernel whose code is copied into each caller, for where a profile shows that this pays."""
    function.__dict__["is_inlined"] = True
    return kernel(function)


class Entry(Generic[Arguments, Result]):
    """A kernel that Python calls in compiled form. It releases the GIL while it runs."""

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self._numba_type_ = register(function)
        self._dispatchers: dict[Variant, Any] = {}
        first = next(iter(inspect.signature(function).parameters.values()), None)
        self._has_variants = first is not None and hasattr(first.annotation, "variant")

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        variant = getattr(args[0], "variant", PLAIN) if args else PLAIN
        if variant not in self._dispatchers:
            self.load(variant)
        return self._dispatchers[variant](*args, **kwargs)

    def variant_for(self, variant: Variant) -> Variant:
        return variant if self._has_variants else PLAIN

    def cached(self, variant: Variant) -> CachedCode:
        name = tagged(symbol_of(self.function), self.variant_for(variant))
        return CachedCode(self.function, f"{name}.entry")

    def load(self, variant: Variant = PLAIN, *, compiling: bool = True) -> bool:
        """Whether it is now ready to run, as it always is with `compiling`."""
        variant = self.variant_for(variant)
        if variant in self._dispatchers:
            return True
        dispatcher: Any = numba.njit(
            _nrt=False, nogil=True, error_model="numpy", no_cfunc_wrapper=True
        )(specialised(self.function, variant))
        cached, arguments = self.cached(variant), signature_of(self.function).args
        if (code := cached.read()) is not None:
            parts = pickle.loads(code)
            dispatcher.add_overload(compiler.CompileResult._rebuild(dispatcher.targetctx, *parts))
        elif compiling:
            with linking(variant):
                dispatcher.compile(arguments)
            cached.write(serialize.dumps(dispatcher.overloads[arguments]._reduce()))
        else:
            return False
        dispatcher.disable_compile()
        self._dispatchers[variant] = dispatcher
        return True


def entry(function: Callable[Arguments, Result]) -> Entry[Arguments, Result]:
    """Each entry is optimised together with all that it calls, so keep entries few."""
    return Entry(function)
