"""What the instance file and the plan file have in common."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.model.validation import abridged, shown
from e2e_solve.solver.parp.validation import wrong


def require_format(document: Any, source: str, name: str, version: int) -> None:
    if not isinstance(document, dict) or document.get("format") != name:
        raise InputError(f'{source}: expected a JSON object with "format": "{name}"')
    found = document.get("version")
    if found != version or isinstance(found, bool):
        raise refusal(source, [wrong("version", found, f"{version}, which this release reads")])


def unknown_fields(
    entry: Mapping[str, Any], known: Collection[str], place: str = ""
) -> Iterator[str]:
    for key in entry:
        if key not in known:
            guess = get_close_matches(key[:40].lower(), known, n=1)
            hint = f"did you mean {guess[0]!r}?" if guess else f"expected {', '.join(known)}"
            yield f"{place}unknown field {shown(key)}; {hint}"


def refusal(source: str, problems: Sequence[str]) -> InputError:
    return InputError(*(f"{source}: {line}" for line in abridged(problems)))


def with_one_arc_a_line(document: Mapping[str, Any]) -> str:
    """JSON that stays readable, and small, with thousands of arcs."""
    fields = [f" {_json(key)}: {_json(value)}" for key, value in document.items() if key != "arcs"]
    arcs = ",\n".join(f"  {_json(arc)}" for arc in document["arcs"])
    return "{\n" + ",\n".join([*fields, f' "arcs": [\n{arcs}\n ]']) + "\n}\n"


def _json(value: Any) -> str:
    return json.dumps(value, default=float)  # for NumPy's numbers
