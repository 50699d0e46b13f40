"""What to tell a planner whose distances do not follow roads."""

from e2e_solve.solver.model.instance import Instance


def straight_line_notice(instance: Instance) -> str | None:
    """A sentence, if distances between latitudes and longitudes are straight lines."""
    guessing = [kind for kind in instance.kinds if instance.matrices(kind).distances is None]
    if instance.metric != "geographic" or not guessing:
        return None
    names = ", ".join(
        kind.name or ("trucks" if kind is instance.trucks else "vehicles") for kind in guessing
    )
    whose = "" if len(guessing) == len(instance.kinds) else f" for {names}"
    factor = "" if instance.detour_factor == 1 else f" times {instance.detour_factor:g}"
    return f"Distances{whose} are straight lines{factor}, not roads; --map or --osrm gives roads."
