"""The public surface of whichever e2e_solve is imported. Run it to record a release's."""

import inspect
import json
import re
import sys
from contextlib import redirect_stdout
from importlib import import_module
from io import StringIO

PACKAGES = "e2e_solve", "e2e_solve.solver", "e2e_solve.solver.parp"
COMMANDS = [
    "bench",
    "check",
    "convert",
    "generate",
    "generate-parp",
    "job",
    "report",
    "solve",
    "submit",
    "template",
]


def parameters(function):
    try:
        declared = inspect.signature(function).parameters.values()
    except ValueError:  # an exception that has no signature of its own
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in declared
    ]


def members(kind):
    """The public methods and properties that a class defines or gets from our other classes."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("e2e_solve")]
    names = {name for base in ours for name in vars(base) if not name.startswith("_")}
    return {
        name: parameters(member) if inspect.isfunction(member := getattr(kind, name)) else None
        for name in sorted(names)
    }


def describe(value):
    return {
        "parameters": parameters(value),
        "members": members(value) if inspect.isclass(value) else {},
    }


def flags(command):
    from e2e_solve.cli.main import main

    with redirect_stdout(StringIO()) as shown:
        main([command, "--help"])
    heads = re.findall(r"(?m)^  (-\S.*?)(?:  |$)", shown.getvalue())
    return sorted(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", " ".join(heads)))


def surface():
    names = {}
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            value = getattr(package, name)
            names[f"{package.__name__}.{name}"] = {"home": value.__module__, **describe(value)}
    return {"names": names, "flags": {command: flags(command) for command in COMMANDS}}


if __name__ == "__main__":
    groups = [
        f'"{title}": {{\n' + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in group.items()) + "\n}"
        for title, group in surface().items()
    ]
    sys.stdout.write("{" + ",\n".join(groups) + "}\n")
