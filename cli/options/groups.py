"""Options are declared once, in groups. A command takes a group as one argument."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from typing import Any

import typer


def option(name: str, metavar: str, help: str, **settings: Any) -> Any:
    names = (name, "-o") if name == "--output" else (name,)
    return typer.Option(*names, metavar=metavar, help=help, **settings)


def flag(name: str, help: str, **settings: Any) -> Any:
    return typer.Option(name, help=help, **settings)


def with_groups_spread(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it: each field of a dataclass argument is an argument itself."""
    declared = inspect.signature(command).parameters
    groups = {name: each.annotation for name, each in declared.items() if _is_group(each)}

    @wraps(command)
    def gathering(**arguments: Any) -> None:
        for name, group in groups.items():
            arguments[name] = group(**{each.name: arguments.pop(each.name) for each in _of(group)})
        command(**arguments)

    spread = [
        each.replace(kind=each.KEYWORD_ONLY)
        for name, parameter in declared.items()
        for each in (_of(groups[name]) if name in groups else [parameter])
    ]
    gathering.__signature__ = inspect.Signature(spread)  # type: ignore[attr-defined]
    gathering.__annotations__ = {each.name: each.annotation for each in spread}
    return gathering


def _is_group(parameter: inspect.Parameter) -> bool:
    return isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation)


def _of(group: type) -> list[inspect.Parameter]:
    return list(inspect.signature(group).parameters.values())
