"""Everything that is wrong with an instance, whether it came from a file or from Python.

No field is trusted to have its declared type, so that a file's faults are all found in one pass.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from math import inf
from numbers import Real
from typing import Any
from unicodedata import category

from e2e_solve.solver.model.validation import shown

MAX_NODES = 20_000
MAX_ARCS = 100_000
MAX_ORDERS = 2_000
MAX_POINTS = 1_500  # of one profile or arc: a day by the minute
LARGEST_NUMBER = 1e12
LOWEST_SPEED = 1e-9

Faults = Iterator[str]


def faults(instance: Any) -> list[str]:
    if oversize := list(_size_faults(instance)):
        return oversize
    found = [
        *text_faults("name", instance.name),
        *_clock_faults(instance.start, instance.end),
        *number_faults("cost_per_time", instance.cost_per_time, least=0),
        *_profile_faults(instance.profiles),
    ]
    if not is_list(instance.nodes):
        return [*found, wrong("nodes", instance.nodes, "a list of ids")]
    found += _id_faults("node", instance.nodes)
    nodes = {node for node in instance.nodes if isinstance(node, str)}
    found += _reference_faults("depot", instance.depot, nodes, "nodes")
    if not is_list(instance.arcs):
        return [*found, wrong("arcs", instance.arcs, "a list")]
    profiles = instance.profiles if isinstance(instance.profiles, Mapping) else {}
    found += _repeat_faults("arc", (getattr(arc, "id", None) for arc in instance.arcs))
    for number, arc in enumerate(instance.arcs, start=1):
        for fault in _arc_faults(arc, nodes, profiles):
            found.append(f"{arc_place(number, getattr(arc, 'id', None))}: {fault}")
    return found


def arc_place(number: int, arc_id: Any) -> str:
    return f"arc {number} ({shown(arc_id)})" if isinstance(arc_id, str) else f"arc {number}"


def wrong(place: str, value: Any, expected: str) -> str:
    if value is None:
        return f"{place} is missing"
    return f"{place} must be {expected}, not {shown(value)}"


def is_list(value: Any) -> bool:
    return isinstance(value, tuple | list)


def text_faults(place: str, value: Any) -> Faults:
    if not isinstance(value, str) or not value:
        yield wrong(place, value, "text in quotes")
    elif not value.isprintable() and {"Cc", "Cs"} & set(map(category, value)):
        yield wrong(place, value, "free of control characters")


def number_faults(
    place: str, value: Any, least: float = -LARGEST_NUMBER, most: float = LARGEST_NUMBER
) -> Faults:
    if not _is_number(value):
        yield wrong(place, value, "a number")
    elif not least <= value <= most:
        yield wrong(place, value, f"from {least:g} to {most:g}")


def _is_number(value: Any) -> bool:
    is_real = isinstance(value, float | int | Real) and not isinstance(value, bool)
    return is_real and -inf < value < inf


def _size_faults(instance: Any) -> Faults:
    nodes = instance.nodes if is_list(instance.nodes) else ()
    arcs = instance.arcs if is_list(instance.arcs) else ()
    orders = [arc for arc in arcs if getattr(arc, "prize", 0)]
    for what, count, limit in (
        ("nodes", len(nodes), MAX_NODES),
        ("arcs", len(arcs), MAX_ARCS),
        ("orders", len(orders), MAX_ORDERS),
    ):
        if count > limit:
            yield f"{count:,} {what} are more than the limit of {limit:,}"


def _clock_faults(start: Any, end: Any) -> Faults:
    found = [*number_faults("start", start), *number_faults("end", end)]
    yield from found
    if not found and end <= start:
        yield f"end ({end}) must be later than start ({start})"


def _id_faults(what: str, ids: tuple[Any, ...]) -> Faults:
    for number, value in enumerate(ids, start=1):
        yield from text_faults(f"{what} {number}", value)
    yield from _repeat_faults(what, ids)


def _repeat_faults(what: str, ids: Iterable[Any]) -> Faults:
    first_use: dict[str, int] = {}
    for number, value in enumerate(ids, start=1):
        if isinstance(value, str) and first_use.setdefault(value, number) != number:
            yield f"{what} {number} ({shown(value)}) has the same id as {what} {first_use[value]}"


def _reference_faults(place: str, value: Any, known: Iterable[str], listed_in: str) -> Faults:
    yield from text_faults(place, value)
    if isinstance(value, str) and value and value not in known:
        yield f"{place} is {shown(value)}, which is not among the {listed_in}"


def _profile_faults(profiles: Any) -> Faults:
    if not isinstance(profiles, Mapping):
        yield wrong("profiles", profiles, "an object of named profiles")
        return
    for name, points in profiles.items():
        yield from _point_faults(f"profile {shown(name)}", points, "speed", LOWEST_SPEED)


def _point_faults(place: str, points: Any, quantity: str, least: float) -> Faults:
    if not is_list(points) or not points:
        yield wrong(place, points, f"a list of [time, {quantity}] points")
        return
    if len(points) > MAX_POINTS:
        yield f"{place} has {len(points):,} points, more than the limit of {MAX_POINTS:,}"
        return
    previous = -inf
    for number, point in enumerate(points, start=1):
        here = f"{place}, point {number}"
        if not is_list(point) or len(point) != 2:
            yield wrong(here, point, f"[time, {quantity}]")
            continue
        yield from number_faults(f"{here}: time", point[0])
        yield from number_faults(f"{here}: {quantity}", point[1], least)
        if _is_number(point[0]):
            if point[0] <= previous:
                yield f"{here}: times must rise, but {point[0]} follows {previous}"
            previous = point[0]


def _arc_faults(arc: Any, nodes: set[str], profiles: Mapping[str, Any]) -> Faults:
    if not hasattr(arc, "tail"):
        yield wrong("it", arc, "an object")
        return
    yield from text_faults("id", arc.id)
    yield from _reference_faults("from", arc.tail, nodes, "nodes")
    yield from _reference_faults("to", arc.head, nodes, "nodes")
    yield from number_faults("prize", arc.prize, least=0)
    if (arc.time is None) == (arc.length is None and arc.profile is None):
        yield "give either length and profile, or time"
    elif arc.time is None:
        yield from number_faults("length", arc.length, least=0)
        yield from _reference_faults("profile", arc.profile, profiles, "profiles")
    elif is_list(arc.time):
        found = list(_point_faults("time", arc.time, "travel time", least=0))
        yield from found or _overtaking_faults(arc.time)
    else:
        yield from number_faults("time", arc.time, least=0)


def _overtaking_faults(points: Any) -> Faults:
    for (early, early_time), (late, late_time) in pairwise(points):
        first, second = early + early_time, late + late_time
        if first - second > 1e-15 * (abs(early) + abs(late) + early_time):  # beyond rounding
            yield (
                f"time is not first-in-first-out: leaving at {early} arrives at {first:.12g}, "
                f"but leaving later, at {late}, arrives earlier, at {second:.12g}"
            )
