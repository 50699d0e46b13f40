"""The `kernel` and `entry` decorators: signatures from annotations, compiled on first use."""

import functools
import inspect
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, Generic, ParamSpec, TypeVar

import numba
from numba import types
from numba.core import codegen, compiler, imputils
from numba.core.typeconv import Conversion
from numba.core.typing import templates

from e2e_solve.solver.compiled.cache import KernelCache, compile_lock
from e2e_solve.solver.compiled.structs import numba_type
from e2e_solve.solver.compiled.switches import PLAIN, Variant, specialised

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_compiling: ContextVar[Variant] = ContextVar("variant", default=PLAIN)


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make `function` callable from compiled code. In Python it stays the plain function."""
    _register(function)
    return function


class Entry(Generic[Arguments, Result]):
    """A kernel that Python calls in compiled form. It releases the GIL while it runs."""

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._numba_type_ = _register(function)
        self._dispatchers: dict[Variant, Any] = {}
        first = next(iter(inspect.signature(function).parameters.values()), None)
        self._has_variants = first is not None and hasattr(first.annotation, "variant")

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        variant = getattr(args[0], "variant", PLAIN) if args else PLAIN
        if variant not in self._dispatchers:
            self.load(variant)
        return self._dispatchers[variant](*args, **kwargs)

    def load(
        self, variant: Variant = PLAIN, before_compiling: Callable[[], None] = lambda: None
    ) -> None:
        variant = variant if self._has_variants else PLAIN
        if variant in self._dispatchers:
            return
        signature, function = _signature(self._function), specialised(self._function, variant)
        dispatcher: Any = numba.njit(
            _nrt=False, nogil=True, error_model="numpy", no_cfunc_wrapper=True
        )(function)
        dispatcher._cache = cache = KernelCache(function)
        if cached := cache.load_overload(signature.args, dispatcher.targetctx):
            dispatcher.add_overload(cached)
        else:
            before_compiling()
            with compile_lock(cache):
                _compiling.set(variant)
                dispatcher.compile(signature.args)  # loads what another process has just compiled
        dispatcher.disable_compile()
        self._dispatchers[variant] = dispatcher


def entry(function: Callable[Arguments, Result]) -> Entry[Arguments, Result]:
    """Each entry is optimised together with all that it calls, so keep entries few."""
    return Entry(function)


def load_entries(
    entries: Iterable[Entry[..., Any]], announce: Callable[[str], None], variant: Variant = PLAIN
) -> None:
    """Load `entries` now. If any must be compiled first, say so once."""

    @functools.cache
    def explain() -> None:
        announce("Compiling the search kernels. This takes up to a minute, once per machine.")

    for each in entries:
        each.load(variant, explain)


def _signature(function: Callable[..., Any]) -> Any:
    declared = inspect.signature(function)
    arguments = [numba_type(parameter.annotation) for parameter in declared.parameters.values()]
    returned = numba_type(declared.return_annotation)
    return templates.signature(returned, *arguments).replace(pysig=declared)


@functools.cache
def _register(function: Callable[..., Any]) -> Any:
    """Teach Numba `function` as a builtin of one signature, so that it compiles only once."""
    signature = _signature(function)

    class Call(templates.AbstractTemplate):
        key = staticmethod(function)

        def generic(self, args: Any, kwargs: Any) -> Any:
            given = signature.pysig.bind(*args, **kwargs).args
            conversions = map(self.context.can_convert, given, signature.args)
            if all(how is not None and how <= Conversion.safe for how in conversions):
                return signature
            return None

    @functools.cache
    def lower(context: Any, variant: Variant) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt = False
        flags.error_model = "numpy"
        library = _Unoptimised(context.codegen(), function.__name__)
        lowered = compiler.compile_extra(
            context.typing_context,
            context,
            specialised(function, variant),
            signature.args,
            signature.return_type,
            flags,
            locals={},
            library=library,
        )
        return lowered.fndesc, library

    @imputils.lower_builtin(function, *signature.args)
    def call(context: Any, builder: Any, call_signature: Any, args: Any) -> Any:
        description, library = lower(
            numba.core.registry.cpu_target.target_context, _compiling.get()
        )
        context.add_linking_libs([library])
        return context.call_internal(builder, description, call_signature, args)

    function_type = types.Function(Call)
    templates.infer_global(function, function_type)
    return function_type


class _Unoptimised(codegen.JITCodeLibrary):
    """Code that is only ever linked into an entry.

    Numba would optimise and emit each function anew with all that it calls, at every level.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
