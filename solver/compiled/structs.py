"""Named, mutable data that Python and kernels both see, without copies or reference counts."""

import functools
import inspect
import operator
from typing import Annotated, Any, ClassVar, get_args, get_origin

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, imputils
from numba.core.typing import templates
from numpy.typing import NDArray

from e2e_solve.solver.compiled.switches import PLAIN, Variant

Floats = Annotated[NDArray[np.float64], types.float64[::1]]
FloatGrid = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Ints = Annotated[NDArray[np.int32], types.int32[::1]]
IntGrid = Annotated[NDArray[np.int32], types.int32[:, ::1]]

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}
_WORD = 8  # bytes: a struct gives one word to each scalar, pointer and array length


def numba_type(annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        return get_args(annotation)[1]
    if get_origin(annotation) is tuple:
        return types.Tuple([numba_type(item) for item in get_args(annotation)])
    if hasattr(annotation, "_fields"):  # a NamedTuple
        fields = map(numba_type, inspect.get_annotations(annotation).values())
        return types.BaseTuple.from_types(list(fields), annotation)
    return _SCALARS.get(annotation) or annotation.compiled_type


class Record:
    """Declares one row of an array. Kernels get a view of the row, so changes reach the array."""

    dtype: ClassVar[np.dtype[Any]]
    compiled_type: ClassVar[Any]

    def __init_subclass__(cls) -> None:
        fields = inspect.get_annotations(cls)
        cls.dtype = np.dtype([(name, str(numba_type(kind))) for name, kind in fields.items()], True)
        cls.compiled_type = numba.from_dtype(cls.dtype)

    @classmethod
    def zeros(cls, *shape: int) -> NDArray[Any]:
        return np.zeros(shape, cls.dtype)

    @classmethod
    def array_type(cls, dimensions: int = 1) -> Any:
        """For annotations: `Annotated[NDArray[Any], Stop.array_type()]`."""
        return types.Array(cls.compiled_type, dimensions, "C")


class Struct:
    """Fields are scalars (0 unless given), arrays and other structs. Kernels assign only scalars.

    Its arrays take no negative indices in kernels, which saves a test on every access.
    """

    compiled_type: ClassVar["_StructType"]
    variant: Variant = PLAIN  # of the entries that take it first: its own, or its parts'

    def __init_subclass__(cls) -> None:
        fields = inspect.get_annotations(cls)
        cls.compiled_type = _StructType(
            f"{cls.__module__}.{cls.__name__}",
            tuple((name, numba_type(kind)) for name, kind in fields.items()),
        )
        cls._numba_type_ = cls.compiled_type  # type: ignore[attr-defined]
        for name, (kind, word) in cls.compiled_type.layout.items():
            setattr(cls, name, _field(name, kind, word))

    def __init__(self, **fields: Any) -> None:
        self._words = np.zeros(self.compiled_type.words, np.int64)
        self._floats = self._words.view(np.float64)
        self._address = self._words.ctypes.data
        self._held: dict[str, Any] = {}  # keeps alive what the words point to
        layout = self.compiled_type.layout
        pointers = {name for name, (kind, _) in layout.items() if kind not in _SCALARS.values()}
        if wrong := (pointers - fields.keys()) | (fields.keys() - layout.keys()):
            raise TypeError(f"{type(self).__name__}: missing or unknown fields {sorted(wrong)}")
        for name, value in fields.items():
            setattr(self, name, value)

    def __reduce__(self) -> Any:
        raise TypeError("a Struct holds addresses, so it cannot be copied or pickled")


def _field(name: str, kind: Any, word: int) -> property:
    def read(struct: Struct) -> Any:
        if kind is types.float64:
            return struct._floats.item(word)
        if kind is types.int64:
            return struct._words.item(word)
        return bool(struct._words[word]) if kind is types.boolean else struct._held[name]

    def write(struct: Struct, value: Any) -> None:
        if kind is types.float64:
            struct._floats[word] = value
        elif kind is types.int64 or kind is types.boolean:
            struct._words[word] = value
        else:
            pointer = _pointer_words(name, kind, value)
            struct._words[word : word + len(pointer)] = pointer
            struct._held[name] = value
            struct.variant |= getattr(value, "variant", PLAIN)

    return property(read, write)


# It is slow for records, and the search of each part of a large plan asks again.
_from_dtype = functools.cache(numba.from_dtype)


def _pointer_words(name: str, kind: Any, value: Any) -> tuple[int, ...]:
    if isinstance(value, Struct) and value.compiled_type == kind:
        return (value._address,)
    if isinstance(value, np.ndarray) and value.flags.c_contiguous:
        given = types.Array(_from_dtype(value.dtype), value.ndim, "C")
        if given == kind:
            return (value.ctypes.data, *value.shape)
    raise TypeError(f"field {name} takes {kind}")


class _StructType(types.Type):
    def __init__(self, name: str, fields: tuple[tuple[str, Any], ...]) -> None:
        self.fields = fields
        self.layout: dict[str, tuple[Any, int]] = {}
        self.words = 0
        for field, kind in fields:
            self.layout[field] = kind, self.words
            self.words += 1 + getattr(kind, "ndim", 0)
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, self.fields

    def __hash__(self) -> int:
        # Numba hashes types all the time, and the key holds the fields of every struct inside.
        return hash(self.name)


class _FieldArray(types.Array):
    """An array whose indices do not wrap around."""

    def __init__(self, array: Any) -> None:
        super().__init__(array.dtype, array.ndim, "C", name=f"field {array}")


extending.register_model(_StructType)(extending.models.OpaqueModel)
extending.register_model(_FieldArray)(extending.models.ArrayModel)


@extending.lower_cast(_FieldArray, types.Array)
def _as_plain_array(context: Any, builder: Any, source: Any, target: Any, array: Any) -> Any:
    return array


@extending.unbox(_StructType)
def _unbox_struct(struct_type: Any, struct: Any, unboxing: Any) -> Any:
    address = unboxing.pyapi.object_getattr_string(struct, "_address")
    pointer = unboxing.pyapi.long_as_voidptr(address)
    unboxing.pyapi.decref(address)
    return extending.NativeValue(pointer)


@templates.infer_getattr
class _StructFields(templates.AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct_type: Any, name: str) -> Any:
        kind, _ = struct_type.layout.get(name, (None, 0))
        return _FieldArray(kind) if isinstance(kind, types.Array) else kind


def _word_pointer(builder: Any, struct: Any, word: int, value_type: Any) -> Any:
    address = builder.gep(struct, [cgutils.intp_t(word * _WORD)], inbounds=True)
    return builder.bitcast(address, value_type.as_pointer())


def _load_constant(builder: Any, struct: Any, word: int, value_type: ir.Type) -> Any:
    """No kernel changes a pointer or a length, so LLVM may keep it in a register."""
    value = builder.load(_word_pointer(builder, struct, word, value_type))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@extending.lower_getattr_generic(_StructType)
def _get_field(context: Any, builder: Any, struct_type: Any, struct: Any, name: str) -> Any:
    kind, word = struct_type.layout[name]
    if isinstance(kind, _StructType):
        return _load_constant(builder, struct, word, cgutils.voidptr_t)
    if not isinstance(kind, types.Array):
        pointer = _word_pointer(builder, struct, word, context.get_data_type(kind))
        return context.unpack_value(builder, kind, pointer)
    item_type = context.get_data_type(kind.dtype)
    shape = [
        _load_constant(builder, struct, word + 1 + axis, cgutils.intp_t)
        for axis in range(kind.ndim)
    ]
    strides = [cgutils.intp_t(context.get_abi_sizeof(item_type))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    members = {
        "data": _load_constant(builder, struct, word, item_type.as_pointer()),
        "nitems": functools.reduce(functools.partial(builder.mul, flags=["nsw"]), shape),
        "itemsize": strides[-1],
        "shape": cgutils.pack_array(builder, shape),
        "strides": cgutils.pack_array(builder, strides),
    }
    # Numba's `populate_array` goes through the stack, which takes longer to compile.
    model = context.data_model_manager[kind]
    array = model.get_value_type()(None)
    for member, value in members.items():
        array = model.set(builder, array, value, member)
    return array


@extending.lower_setattr_generic(_StructType)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    kind, word = signature.args[0].layout[name]
    if kind not in _SCALARS.values():
        raise TypeError(f"kernels cannot replace the field {name}")
    value = context.cast(builder, args[1], signature.args[1], kind)
    pointer = _word_pointer(builder, args[0], word, context.get_data_type(kind))
    context.pack_value(builder, kind, value, pointer)


@imputils.lower_builtin(operator.getitem, _FieldArray, types.Integer)
@imputils.lower_builtin(operator.getitem, _FieldArray, types.BaseTuple)
@imputils.lower_builtin(operator.setitem, _FieldArray, types.Integer, types.Any)
@imputils.lower_builtin(operator.setitem, _FieldArray, types.BaseTuple, types.Any)
def _index_unsigned(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Index as a plain array does, with indices that Numba takes for unsigned."""
    array_type, index_type, *value_type = signature.args
    if isinstance(index_type, types.Integer):
        signed, unsigned = types.intp, types.uintp
    else:
        signed = types.UniTuple(types.intp, len(index_type))
        unsigned = types.UniTuple(types.uintp, len(index_type))
    index = context.cast(builder, args[1], index_type, signed)
    plain = signature.return_type(array_type.copy(), unsigned, *value_type)
    access = context.get_function(operator.setitem if value_type else operator.getitem, plain)
    return access(builder, (args[0], index, *args[2:]))
