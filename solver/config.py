"""Presets and portfolios: TOML files that say what each worker runs."""

import dataclasses
import math
import tomllib
import types
import typing
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.text import read_text
from e2e_solve.solver.search import Problem, Recipe

__all__ = ["load_recipes", "preset_names"]

VERSION = 1
PRESETS = Path(__file__).parent.parent / "configs"
MAX_BYTES = 1_000_000

_PRESET_KEYS = ("version", "method", "parameters", "pace")
_PORTFOLIO_KEYS = ("version", "members")
_MEMBER_KEYS = ("preset", "method", "name", "weight", "pace", "parameters")
_KINDS = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}


def load_recipes(
    problem: Problem, *, method: str | None = None, config: str | Path | None = None
) -> list[Recipe]:
    """The recipes of `config` (a file or a bundled preset), of `method`, or the default ones."""
    if config is not None:
        recipes = _read(problem, _locate(str(config), Path()))
        return recipes if method is None else _only(recipes, method, str(config))
    if method is None:
        return _read(problem, PRESETS / _file_name(problem.default_preset))
    if method not in problem.methods():
        raise InputError(_unknown("method", method, problem.methods()))
    return _read(problem, PRESETS / _file_name(problem.preset_for(method)))


def preset_names() -> list[str]:
    return sorted(path.stem for path in PRESETS.glob("*.toml"))


def _only(recipes: list[Recipe], method: str, config: str) -> list[Recipe]:
    if chosen := [recipe for recipe in recipes if recipe.method == method]:
        return chosen
    raise InputError(f"{config}: holds nothing for the method {method!r}")


def _file_name(preset: str) -> str:
    return preset if preset.endswith(".toml") else f"{preset}.toml"


def _locate(name: str, folder: Path, *, skip: Path | None = None) -> Path:
    """A file in `folder` comes before a bundled preset. `skip` is the file that asks."""
    for path in (folder / name, folder / _file_name(name), PRESETS / _file_name(name)):
        if path.exists() and not path.is_dir() and not (skip and path.samefile(skip)):
            return path
    raise InputError(f"{name}: no such file, and {_unknown('preset', name, preset_names())}")


def _read(problem: Problem, path: Path) -> list[Recipe]:
    document = _parse(path)
    if "members" not in document:
        _require_keys(document, _PRESET_KEYS, str(path))
        return [_recipe(problem, {"name": path.stem, **document}, str(path))]
    _require_keys(document, _PORTFOLIO_KEYS, str(path))
    members = document["members"]
    if not (members and isinstance(members, list) and all(isinstance(m, dict) for m in members)):
        raise InputError(f"{path}: members must be one or more [[members]] tables")
    return [
        _member(problem, member, path, f"{path}: member {number}")
        for number, member in enumerate(members, start=1)
    ]


def _parse(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: a config may hold at most {MAX_BYTES:,} bytes")
    try:
        document = tomllib.loads(read_text(path))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{path}: not valid TOML: it is nested too deeply") from None
    if "version" not in document:
        raise InputError(f"{path}: must start with the line: version = {VERSION}")
    if type(document["version"]) is not int or document["version"] != VERSION:
        found = document["version"]
        raise InputError(f"{path}: version is {found!r}, but this release reads version {VERSION}")
    return document


def _member(problem: Problem, member: dict[str, Any], portfolio: Path, place: str) -> Recipe:
    _require_keys(member, _MEMBER_KEYS, place)
    if ("preset" in member) == ("method" in member):
        raise InputError(f"{place}: needs either a preset or a method")
    if "method" in member:
        return _recipe(problem, member, place)
    try:
        path = _locate(_convert(member["preset"], str, "preset"), portfolio.parent, skip=portfolio)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    preset = _parse(path)
    if "members" in preset:
        raise InputError(f"{place}: {path.name} is a portfolio, and portfolios do not nest")
    _read(problem, path)  # so that a fault in the preset is reported against its own file
    parameters = _parameter_table(preset, str(path)) | _parameter_table(member, place)
    merged = {"name": path.stem, **preset, **member, "parameters": parameters}
    return _recipe(problem, merged, place)


def _recipe(problem: Problem, table: dict[str, Any], place: str) -> Recipe:
    method = table.get("method")
    if method is None:
        raise InputError(f"{place}: needs a method, one of: {', '.join(problem.methods())}")
    if not isinstance(method, str) or method not in problem.methods():
        raise InputError(f"{place}: {_unknown('method', str(method), problem.methods())}")
    parameters = _parameters(problem.methods()[method], _parameter_table(table, place), place)
    try:
        name = _convert(table.get("name", method), str, "name")
        return Recipe(name, method, parameters, _share(table, "weight"), _share(table, "pace"))
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def _share(table: dict[str, Any], key: str) -> float:
    value = _convert(table.get(key, 1.0), float, key)
    if not 0 < value < math.inf:
        raise ValueError(f"{key} must be above 0 and finite, not {value:g}")
    return value


def _parameter_table(table: dict[str, Any], place: str) -> dict[str, Any]:
    parameters = table.get("parameters", {})
    if not isinstance(parameters, dict):
        raise InputError(f"{place}: parameters must be a table")
    return parameters


def _parameters(kind: type, given: dict[str, Any], place: str) -> Any:
    hints = typing.get_type_hints(kind)
    known = [field.name for field in dataclasses.fields(kind)]
    values, problems = {}, []
    for key, value in given.items():  # of two names for one parameter, the later holds
        name = getattr(kind, "former_names", {}).get(key, key)
        try:
            if name not in known:
                raise ValueError(_unknown("parameter", key, known))
            values[name] = _convert(value, hints[name], key)
        except ValueError as error:
            problems.append(f"{place}: {error}")
    if problems:
        raise InputError(*problems)
    try:
        return kind(**values)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def _convert(value: Any, kind: Any, key: str) -> Any:
    """`value` as the annotated type `kind`. Nothing is coerced but whole numbers and lists."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):  # TOML has no null, so this is "X | None"
        return _convert(value, arguments[0], key)
    if origin is typing.Literal:
        if value not in arguments:
            choices = ", ".join(map(str, arguments))
            raise ValueError(f"{key} must be one of {choices}, not {value!r}")
        return value
    if origin is tuple:
        return _convert_list(value, arguments, key)
    if type(value) is int and abs(value) >= 2**63:
        raise ValueError(f"{key} is too large")
    if kind is float and type(value) is int:
        return float(value)
    if type(value) is not kind or (kind is float and math.isnan(value)):
        raise ValueError(f"{key} must be {_KINDS[kind]}, not {value!r}")
    return value


def _convert_list(value: Any, kinds: tuple[Any, ...], key: str) -> tuple[Any, ...]:
    if not isinstance(value, list):
        raise ValueError(f"{key} must be a list, not {value!r}")
    if kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(value)
    if len(value) != len(kinds):
        raise ValueError(f"{key} must hold {len(kinds)} values, not {len(value)}")
    pairs = zip(value, kinds, strict=True)
    return tuple(_convert(item, kind, f"each value of {key}") for item, kind in pairs)


def _require_keys(table: Mapping[str, Any], known: Iterable[str], place: str) -> None:
    if strangers := [key for key in table if key not in known]:
        raise InputError(*(f"{place}: {_unknown('key', key, known)}" for key in strangers))


def _unknown(what: str, name: str, known: Iterable[str]) -> str:
    choices = list(known)
    if close := get_close_matches(name.lower(), choices, n=1, cutoff=0.75):
        return f"there is no {what} {name!r}; did you mean {close[0]!r}?"
    return f"there is no {what} {name!r}; choose from: {', '.join(choices) or 'none'}"
