"""The sizes that the exact method can hold."""

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.model import Instance

# Work and memory double with each customer, and grow with the factorial of the satellites.
LIMITS = {"customers": 18, "satellites": 5, "depots": 5, "stations": 30}


def require_solvable(instance: Instance) -> None:
    """Refuse an instance that is too large, naming every limit it passes."""
    problems = [
        f"{instance.name}: the exact method holds at most {limit} {kind}, and this instance "
        f"has {len(getattr(instance, kind))}; choose another method"
        for kind, limit in LIMITS.items()
        if len(getattr(instance, kind)) > limit
    ]
    if problems:
        raise InputError(*problems)
