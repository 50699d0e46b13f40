"""What the VNS adds to the shared operators: random moves, and the measure of broken rules."""

from math import inf

from e2e_solve.solver.compiled import entry, kernel
from e2e_solve.solver.compiled.chance import below
from e2e_solve.solver.kernels.draft import Draft
from e2e_solve.solver.kernels.labelling import drive_by_the_rules, drive_regardless
from e2e_solve.solver.kernels.moves import Stretch, exchange
from e2e_solve.solver.kernels.network import NONE, SLACK
from e2e_solve.solver.kernels.routes import drive_route


@entry
def shake(draft: Draft, routes: int, longest: int, cyclic: bool) -> None:
    """Pass stretches round a cycle of random routes, or move one stretch to another route."""
    if draft.vehicles == 0:
        return
    passed = _random_stretch(draft, NONE, longest)
    for _ in range(min(routes, max(2, draft.vehicles)) - 1):
        index, start, count = _random_stretch(draft, passed[0], longest)
        if not cyclic:
            exchange(draft, passed, (index, start + below(draft.chance, 2), 0), inf)
        elif exchange(draft, passed, (index, start, count), inf) and index != passed[0]:
            passed = passed[0], passed[1], count


@kernel
def _random_stretch(draft: Draft, avoided: int, longest: int) -> Stretch:
    while True:
        index = below(draft.chance, draft.route_slots)
        size = draft.routes[index].size
        if size and (index != avoided or draft.vehicles == 1):
            count = 1 + below(draft.chance, min(size, longest))
            return index, 1 + below(draft.chance, size - count + 1), count


@entry
def violations(draft: Draft) -> tuple[float, float]:
    """The lateness and the battery deficit that a tolerant labeller has put up with."""
    network, labeller = draft.network, draft.labeller
    total_lateness = total_deficit = 0.0
    for index in range(draft.route_slots):
        route = draft.routes[index]
        if route.in_use:
            cutoff = drive_route(draft, index, inf) + SLACK
            release = draft.skeleton.bases[route.base].release
            if drive_by_the_rules(network, labeller, route.size + 1, release, cutoff) == inf:
                _, lateness, deficit = drive_regardless(network, labeller, route.size + 1, release)
                total_lateness += lateness
                total_deficit += deficit
    return total_lateness, total_deficit
