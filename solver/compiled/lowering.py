"""Kernels as LLVM bitcode. Each is lowered alone, and they meet only when an entry links them.

So processes can share the work, and variants share every kernel that names no switch.
"""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from numba import types
from numba.core import codegen, compiler, imputils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typeconv import Conversion
from numba.core.typing import templates

from e2e_solve.solver.compiled.cache import CachedCode
from e2e_solve.solver.compiled.structs import numba_type
from e2e_solve.solver.compiled.switches import Variant, specialised, switches_of, tagged

Kernel = Callable[..., Any]

_PREFIX = "kernel."
_kernels: dict[str, Kernel] = {}
_linking: ContextVar[Variant | None] = ContextVar("the variant of the entry", default=None)


def symbol_of(kernel: Kernel) -> str:
    """Its name in bitcode and in the cache, which is the same in every process."""
    return f"{_PREFIX}{kernel.__module__}-{kernel.__qualname__}"


def kernel_named(symbol: str) -> Kernel:
    if symbol not in _kernels:
        import_module(symbol.removeprefix(_PREFIX).partition("-")[0])
    return _kernels[symbol]


def signature_of(kernel: Kernel) -> Any:
    declared = inspect.signature(kernel)
    arguments = [numba_type(parameter.annotation) for parameter in declared.parameters.values()]
    returned = numba_type(declared.return_annotation)
    return templates.signature(returned, *arguments).replace(pysig=declared)


@functools.cache
def register(kernel: Kernel) -> Any:
    """Teach Numba `kernel` as a builtin of one signature. Returns its Numba type."""
    signature, symbol = signature_of(kernel), symbol_of(kernel)
    _kernels[symbol] = kernel

    class Call(templates.AbstractTemplate):
        key = staticmethod(kernel)

        def generic(self, args: Any, kwargs: Any) -> Any:
            given = signature.pysig.bind(*args, **kwargs).args
            conversions = map(self.context.can_convert, given, signature.args)
            if all(how is not None and how <= Conversion.safe for how in conversions):
                return signature
            return None

    @imputils.lower_builtin(kernel, *signature.args)
    def call(context: Any, builder: Any, call_signature: Any, args: Any) -> Any:
        variant = _linking.get()
        if variant is not None:
            context.add_linking_libs([_linkable(each, variant) for each in reach(kernel, variant)])
        declaration = SimpleNamespace(
            mangled_name=tagged(symbol, variant or ()),
            args=tuple(signature.pysig.parameters),
            argtypes=signature.args,
            restype=signature.return_type,
            noalias=False,
            inline=False,
        )
        return context.call_internal(builder, declaration, call_signature, args)

    function_type = types.Function(Call)
    templates.infer_global(kernel, function_type)
    return function_type


@contextmanager
def linking(variant: Variant | None) -> Iterator[None]:
    """What is compiled here takes in the kernels that it calls. With None, it only names them."""
    token = _linking.set(variant)
    try:
        yield
    finally:
        _linking.reset(token)


@functools.cache
def callees(kernel: Kernel, variant: Variant) -> tuple[Kernel, ...]:
    """Lowers `kernel` if need be. Calls that a switch has turned off are gone."""
    functions = llvm.parse_bitcode(bitcode(kernel, variant)).functions
    declared = [each.name for each in functions if each.is_declaration]
    return tuple(kernel_named(name) for name in declared if name.startswith(_PREFIX))


def reach(kernel: Kernel, variant: Variant) -> list[Kernel]:
    """`kernel` and all that it needs, each after one of its callers, as the linker wants them."""
    found = [kernel]
    for caller in found:
        found += [callee for callee in callees(caller, variant) if callee not in found]
    return found


@functools.cache
def bitcode(kernel: Kernel, variant: Variant) -> bytes:
    variant &= switches_of(kernel)
    cached = CachedCode(kernel, f"{tagged(symbol_of(kernel), variant)}.bc")
    if (code := cached.read()) is None:
        cached.write(code := _lower(kernel, variant))
    return code


def _lower(kernel: Kernel, variant: Variant) -> bytes:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt = False
    flags.error_model = "numpy"
    context, signature = cpu_target.target_context, signature_of(kernel)
    with global_compiler_lock, linking(None):
        library = _Unoptimised(context.codegen(), kernel.__name__)
        lowered = compiler.compile_extra(
            context.typing_context,
            context,
            specialised(kernel, variant),
            signature.args,
            signature.return_type,
            flags,
            locals={},
            library=library,
            pipeline_class=_Compiler,
        )
        library._ensure_finalized()
    module = library._final_module
    for function in module.functions:
        if function.name == lowered.fndesc.mangled_name:
            function.name, function.linkage = symbol_of(kernel), "external"
            if hasattr(kernel, "is_inlined"):
                function.add_function_attribute("alwaysinline")
        elif not function.is_declaration:  # Numba's names for its helpers hold in one process only
            function.linkage = "internal"
    tidying = llvm.create_new_module_pass_manager()
    tidying.add_global_dead_code_eliminate_pass()  # so that all it declares, it calls
    tidying.run(module, context.codegen()._pass_builder())
    return module.as_bitcode()


class _Compiler(compiler.CompilerBase):
    """Numba's own passes, less those for closures and whole arrays, which no kernel uses."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        needless = compiler.InlineClosureLikes, compiler.NopythonRewrites
        pipeline.passes = [each for each in pipeline.passes if each[0] not in needless]
        pipeline.finalize()
        return [pipeline]


class _Unoptimised(codegen.JITCodeLibrary):
    """Numba would optimise and emit each kernel, though only entries are ever run."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@functools.cache
def _linkable(kernel: Kernel, variant: Variant) -> Any:
    """Under its variant's name, since one process may hold several."""
    library = _Unoptimised(cpu_target.target_context.codegen(), kernel.__name__)
    library._final_module = llvm.parse_bitcode(bitcode(kernel, variant))
    for function in library._final_module.functions:
        if function.name.startswith(_PREFIX):
            function.name = tagged(function.name, variant)
    library._finalize_final_module()
    return library
