"""A routing problem that goes on from a saved plan, or from a day that has begun."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from e2e_solve.solver.checker import check
from e2e_solve.solver.checker.reasons import with_reasons
from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import LockedRoute, Plan
from e2e_solve.solver.model.rest_of_day import after
from e2e_solve.solver.model.situation import Situation
from e2e_solve.solver.model.units import Units, counted
from e2e_solve.solver.model.validation import not_negative, shown
from e2e_solve.solver.problem import RoutingProblem
from e2e_solve.solver.replanning import matching
from e2e_solve.solver.replanning.changes import changes, kept_orders
from e2e_solve.solver.replanning.keeping import with_gainless_changes_undone
from e2e_solve.solver.replanning.locks import locked_routes, skipping_cancelled, with_choices
from e2e_solve.solver.replanning.numbering import renumbered
from e2e_solve.solver.replanning.restating.restatement import Restatement
from e2e_solve.solver.search import Table

# Drivers wait for the rest of the day, so its search gets only a second for this many orders.
ORDERS_PER_SECOND = 250
LEAST_SECONDS = 1.0
MOST_SECONDS = 30.0
# A plan that keeps less than this share of the orders with their vehicles is as good as a new one.
LEAST_KEPT_SHARE = 0.5


@dataclass(frozen=True)
class Resumption:
    # What is left of it, with today's ids. Cancelled orders are still there.
    saved: Plan | None = None
    locked: tuple[LockedRoute, ...] = ()
    stay: float = 0.0
    usual_routes: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    situations: tuple[Situation, ...] = ()
    orphans: tuple[str, ...] = ()  # the orders of routes that have broken down


class ReplannedProblem(RoutingProblem):
    """Searches work on `restated`, and `presented` and `finished` take their plans."""

    def __init__(self, instance: Instance, resumption: Resumption = Resumption()) -> None:
        super().__init__(instance, resumption.locked)
        self.resumption = resumption

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return ReplannedProblem, (self.instance, self.resumption)

    def default_seconds(self) -> float:
        if self.instance.running_day is None:
            return super().default_seconds()
        return round(
            min(MOST_SECONDS, max(LEAST_SECONDS, len(self.instance.customers) / ORDERS_PER_SECOND)),
            1,
        )

    def restated(self, start: Plan | None) -> tuple[RoutingProblem, Plan | None]:
        return self._searched, self._restatement.start(start, self._locked)

    def presented(self, plan: Plan) -> Plan:
        plan, known = self._restatement.given(plan)
        saved = self.resumption.saved or Plan("", (), ())
        plan = renumbered(self.instance, saved, plan, known)
        return replace(plan, situations=self.resumption.situations)

    def finished(self, plan: Plan) -> Plan:
        plan, saved = self.presented(self._searched.tidied(plan)), self.resumption.saved
        if saved is not None:
            old = matching.without_cancelled(self.instance, saved)
            plan = with_gainless_changes_undone(self.instance, old, plan, self._locked)
        return with_reasons(self.instance, plan, {route.stops for route in self._locked})

    def summary(self, plan: Plan) -> Sequence[Table]:
        tables, resumption = list(super().summary(plan)), self.resumption
        if resumption.saved is not None:
            known = resumption.usual_routes, resumption.orphans
            tables.append(changes(self.instance, resumption.saved, plan, self._locked, *known))
        return tables

    def lateness(self, plan: Plan) -> list[str]:
        units = Units(self.instance.real_units)
        return [
            f"{each.route} {'ends' if each.is_end else 'serves ' + each.site.id} at "
            f"{units.time(each.time)}, which is {units.duration(each.late_by)} late"
            for each in check(self.instance, plan).delays
        ]

    def warning(self, plan: Plan) -> str:
        kept, known = kept_orders(plan, self.resumption.usual_routes)
        if (
            (text := super().warning(plan))
            or kept >= LEAST_KEPT_SHARE * known
            or self.resumption.stay
        ):
            return text
        return (
            f"the saved routes have given way to cheaper ones: {kept} of their "
            f"{counted(known, 'order')} keep their vehicle. --stay keeps more"
        ) * (self.instance.running_day is None)

    @cached_property
    def _restatement(self) -> Restatement:
        saved, usual = self.resumption.saved, self.resumption.usual_routes
        return Restatement(self.instance, saved, usual, self.resumption.stay)

    @cached_property
    def _searched(self) -> RoutingProblem:
        locked = list(map(self._restatement.locked, self._locked))
        return RoutingProblem(self._restatement.instance, locked)


def resumed(
    instance: Instance,
    original: Plan,
    left: Plan | None,
    lock: Sequence[int],
    stay: float | None,
    source: str,
) -> tuple[ReplannedProblem, Plan]:
    """The problem, and the plan to start from. With `--now`, `left` is the `original`'s rest."""
    if stay is not None and (expected := not_negative(stay)):
        raise InputError(f"--stay must be {expected}, not {shown(stay)}")
    saved = left or _for_whole_day(instance, original, source)
    usual = matching.usual_routes(instance, saved, original)
    if left is not None:  # a route that is over needs no lock
        over = set(original.vehicle_numbers()).difference(left.vehicle_numbers())
        lock = [number for number in lock if number not in over]
    start, lock = skipping_cancelled(instance, saved, lock, source)
    locked = locked_routes(instance, start, lock, source) if lock else ()
    start = with_choices(start, locked) if locked else start
    if left is None:
        start = matching.with_todays_ids(instance, start)
        saved = saved if locked else start
        if not usual:
            message = f"{source}: has none of these orders, by id or by position, so it is not used"
            warnings.warn(message, InputWarning, stacklevel=3)
    orphans = matching.orphans(original, left) if left is not None else ()
    resumption = Resumption(saved, locked, float(stay or 0.0), usual, saved.situations, orphans)
    return ReplannedProblem(instance, resumption), start


def _for_whole_day(instance: Instance, plan: Plan, source: str) -> Plan:
    """A plan for the rest of a day stays one only for an instance that is the same rest."""
    if not plan.situations or (
        instance.running_day and after(instance, plan.situations) is instance
    ):
        return plan
    since = Units(instance.real_units).time(plan.situations[-1].now)
    message = (
        f"{source}: is for the rest of a day, from {since}. Without --now, all of it is planned"
    )
    warnings.warn(message, InputWarning, stacklevel=4)
    return matching.with_kinds_of(instance, plan)
