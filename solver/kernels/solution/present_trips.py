"""Trucks that are under way. The first tour of each is the trip that it is on, and never changes.

That tour may be empty, for a truck that is back at its depot and goes out again.
"""

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.problem.data import FULL, NONE, Kind, ProblemData, kind_of, start_of
from e2e_solve.solver.kernels.solution.skeleton import (
    Skeleton,
    Visit,
    delete_visit,
    insert_visit,
    is_depot,
    tour_end,
)


@kernel
def is_present_trip(data: ProblemData, start: Visit) -> bool:
    """Of the tour that begins with this visit."""
    return FULL and data.truck_kinds[kind_of(start.site)].start != NONE and not start.follows


@kernel
def restore_present_trips(data: ProblemData, skeleton: Skeleton) -> None:
    """Undo whatever a change has done to them, so that no move needs to know of them."""
    if not FULL or not data.has_begun:
        return
    _drop_empty_tours(data, skeleton)
    for index in range(len(data.truck_kinds)):
        kind = data.truck_kinds[index]
        if kind.start == NONE:
            continue
        start = _first_tour(data, skeleton, index)
        if kind.end_stop > kind.first_stop:
            _restore_stops(data, skeleton, index, start)
        elif start + 1 < skeleton.size < len(skeleton.visits) and not is_depot(
            data, skeleton.visits[start + 1].site
        ):
            insert_visit(skeleton, start, skeleton.visits[start].site)
            skeleton.visits[start + 1].follows = True


@kernel
def _first_tour(data: ProblemData, skeleton: Skeleton, kind: int) -> int:
    """Its position, or else the skeleton's size."""
    for position in range(skeleton.size):
        visit = skeleton.visits[position]
        if is_depot(data, visit.site) and kind_of(visit.site) == kind and not visit.follows:
            return position
    return skeleton.size


@kernel
def _restore_stops(data: ProblemData, skeleton: Skeleton, index: int, start: int) -> None:
    kind = data.truck_kinds[index]
    if start < skeleton.size and _has_its_stops(data, skeleton, kind, start):
        return
    for _ in range(tour_end(data, skeleton, start) - start if start < skeleton.size else 0):
        delete_visit(skeleton, start)
    if skeleton.size + 1 + kind.end_stop - kind.first_stop <= len(skeleton.visits):
        insert_visit(skeleton, start, start_of(kind.depot, index))
        for stop in range(kind.first_stop, kind.end_stop):
            insert_visit(skeleton, start + 1 + stop - kind.first_stop, data.present_stops[stop])


@kernel
def _has_its_stops(data: ProblemData, skeleton: Skeleton, kind: Kind, start: int) -> bool:
    if tour_end(data, skeleton, start) - (start + 1) != kind.end_stop - kind.first_stop:
        return False
    for stop in range(kind.first_stop, kind.end_stop):
        visit = skeleton.visits[start + 1 + stop - kind.first_stop]
        if visit.site != data.present_stops[stop] or visit.passes:
            return False
    return True


@kernel
def _drop_empty_tours(data: ProblemData, skeleton: Skeleton) -> None:
    """A truck at its depot needs its empty present trip only if another tour follows that."""
    for position in range(skeleton.size - 1, -1, -1):
        start, end = skeleton.visits[position], position + 1
        if is_depot(data, start.site) and tour_end(data, skeleton, position) == end:
            is_followed = end < skeleton.size and skeleton.visits[end].follows
            if not (is_followed and is_present_trip(data, start)):
                delete_visit(skeleton, position)
