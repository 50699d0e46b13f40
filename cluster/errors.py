"""The error that is not the user's doing."""

import re

MAX_LINE = 300


class SolveError(RuntimeError):
    """A run broke down: Ray did not start, or workers or the coordinator kept failing."""


def gist(output: str) -> str:
    """What names the cause in a long failure: pip's errors, or else the last exception or line."""
    lines = [line.strip()[:MAX_LINE] for line in output.splitlines() if line.strip()]
    errors = list(dict.fromkeys(line for line in lines if line.startswith("ERROR: ")))
    raised = [line for line in lines if re.match(r"[\w.]+(Error|Exception): ", line)]
    return "; ".join(errors[-2:] or raised[-1:] or lines[-1:])
