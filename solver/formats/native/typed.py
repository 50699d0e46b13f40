"""Reading back what `dataclasses.asdict` wrote, by the annotations of the classes."""

from dataclasses import MISSING, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.model.validation import finite, shown

_PLAIN = {str: "text", bool: "true or false", int: "a whole number"}


def typed_as(kind: Any, value: Any, place: str) -> Any:
    """Raises an InputError that names the place of the first value that does not fit."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (UnionType, Union):
        (other,) = set(parts) - {NoneType}
        return None if value is None else typed_as(other, value, place)
    if origin is Literal:
        _require(value in parts, f"one of {', '.join(parts)}", value, place)
        return value
    if origin is tuple:
        _require(isinstance(value, list), "a list", value, place)
        kinds = parts[:1] * len(value) if parts[-1] is ... else parts
        _require(len(kinds) == len(value), f"a list of {len(kinds)}", value, place)
        return tuple(typed_as(kinds[n], each, f"{place}[{n}]") for n, each in enumerate(value))
    if origin is dict:
        _require(isinstance(value, dict), "an object", value, place)
        return {key: typed_as(parts[1], each, f"{place}.{key}") for key, each in value.items()}
    if is_dataclass(kind):
        return _record(kind, value, place)
    if kind is float:
        _require(not finite(value), "a number", value, place)
        return float(value)
    _require(type(value) is kind, _PLAIN[kind], value, place)
    return value


def _record(kind: Any, value: Any, place: str) -> Any:
    _require(isinstance(value, dict), "an object", value, place)
    given = {}
    for field in fields(kind):
        if field.name in value or field.default is field.default_factory is MISSING:
            given[field.name] = typed_as(field.type, value.get(field.name), f"{place}.{field.name}")
    return kind(**given)


def _require(holds: bool, expected: str, value: Any, place: str) -> None:
    if not holds:
        raise InputError(f"{place}: expected {expected}, found {shown(value)}")
