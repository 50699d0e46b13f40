"""Drives a plan arc by arc and lists the rules it breaks. It shares no code with the search."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from e2e_solve.solver.parp.model import Arc, Move, ParpInstance, ParpPlan, Points

CLAIM_TOLERANCE = 0.01  # other tools may write times and profits with two decimals


@dataclass(frozen=True)
class Passage:
    arc: Arc
    departure: float
    arrival: float
    prize: float  # what this passage earns: nothing, if the arc was driven before


@dataclass(frozen=True)
class ParpReport:
    passages: tuple[Passage, ...]
    prizes: float
    travel_time: float
    travel_cost: float
    violations: tuple[str, ...]

    @property
    def profit(self) -> float:
        return self.prizes - self.travel_cost

    @property
    def feasible(self) -> bool:
        return not self.violations


def check(instance: ParpInstance, plan: ParpPlan) -> ParpReport:
    passages: list[Passage] = []
    violations: list[str] = []
    driven: set[str] = set()
    node, clock = instance.depot, instance.start
    for number, move in enumerate(plan.moves, start=1):
        place = f"arc {number} ({move.arc!r})"
        arc = instance.arc_by_id.get(move.arc)
        if arc is None:
            violations.append(f"{place} is not in the instance")
            continue
        if arc.tail != node:
            violations.append(f"{place} starts at {arc.tail!r}, but the vehicle is at {node!r}")
        prize = 0.0 if arc.id in driven else arc.prize
        passage = Passage(arc, clock, arrival_time(instance, arc, clock), prize)
        violations += (f"{place} {claim}" for claim in _false_times(move, passage))
        passages.append(passage)
        driven.add(arc.id)
        node, clock = arc.head, passage.arrival

    if node != instance.depot:
        violations.append(f"the tour ends at {node!r}, not at the depot {instance.depot!r}")
    if clock > instance.end + instance.tolerance:
        violations.append(
            f"the tour ends at {clock:.2f}, {clock - instance.end:.4g} after the latest return "
            f"at {instance.end:.2f}"
        )
    prizes = sum(passage.prize for passage in passages)
    travel_time = clock - instance.start
    travel_cost = instance.cost_per_time * travel_time
    if _is_false(plan.profit, prizes - travel_cost, rounding=1e-12 * prizes):
        violations.append(
            f"the plan states a profit of {plan.profit:.2f}, but earns {prizes - travel_cost:.2f}"
        )
    return ParpReport(tuple(passages), prizes, travel_time, travel_cost, tuple(violations))


def arrival_time(instance: ParpInstance, arc: Arc, departure: float) -> float:
    if arc.length is not None and arc.profile is not None:
        return _drive(arc.length, instance.profiles[arc.profile], departure)
    assert arc.time is not None
    if isinstance(arc.time, tuple | list):
        return departure + _travel_time(arc.time, departure)
    return departure + arc.time


def _drive(length: float, profile: Points, clock: float) -> float:
    period_ends = [time for time, _ in profile[1:]] + [inf]
    for (_, speed), period_end in zip(profile, period_ends, strict=True):
        if period_end <= clock:
            continue
        if clock + length / speed <= period_end:
            break
        length -= speed * (period_end - clock)
        clock = period_end
    return clock + length / speed


def _travel_time(points: Points, departure: float) -> float:
    if departure <= points[0][0]:
        return points[0][1]
    for (early, early_time), (late, late_time) in pairwise(points):
        if departure < late:
            return early_time + (departure - early) / (late - early) * (late_time - early_time)
    return points[-1][1]


def _false_times(move: Move, passage: Passage) -> Iterator[str]:
    if _is_false(move.departure, passage.departure):
        yield (
            f"is said to start at {move.departure:.2f}, but the vehicle, which may not wait, "
            f"is there at {passage.departure:.2f}"
        )
    elif _is_false(move.arrival, passage.arrival):
        yield f"is said to end at {move.arrival:.2f}, but ends at {passage.arrival:.2f}"


def _is_false(claim: float | None, truth: float, rounding: float = 0.0) -> bool:
    return claim is not None and not abs(claim - truth) <= CLAIM_TOLERANCE + rounding
