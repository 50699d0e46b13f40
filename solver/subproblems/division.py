"""The plan of a large instance, round by round: how it is cut, and what its parts are to do."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from random import Random
from statistics import geometric_mean

from e2e_solve.solver.methods import tuning
from e2e_solve.solver.methods.schedule import Schedule
from e2e_solve.solver.methods.task import Adapted, Task
from e2e_solve.solver.model.features import features_of
from e2e_solve.solver.model.plan import LockedRoute, Plan
from e2e_solve.solver.search import Team
from e2e_solve.solver.subproblems.atlas import Atlas, Numbers
from e2e_solve.solver.subproblems.cutting import cut_by_groups, cut_by_routes, sliced
from e2e_solve.solver.subproblems.part import RoutingOutcome, RoutingPart
from e2e_solve.solver.subproblems.sharing import with_fleets, with_quotas, with_quotas_for_slices
from e2e_solve.solver.subproblems.supply import Supply
from e2e_solve.solver.subproblems.working_plan import WorkingPlan


class RoutingDivision:
    """The first round builds a plan, the next ones explore, and the others cool it."""

    def __init__(
        self, atlas: Atlas, locked: Sequence[LockedRoute], start: Plan | None, seed: int
    ) -> None:
        self._atlas, self._random = atlas, Random(seed)
        self._plan = WorkingPlan(atlas, locked, start)
        self._rounds = self._repairs = 0
        self._steps, self._spent = 0, 0.0  # in all rounds so far, and their share of the budget
        self._explores_until = tuning.EXPLORING_SHARE
        self._cooling: Schedule | None = None
        self._adapted: Adapted | None = None
        # Of the round under way.
        self._parts: list[RoutingPart] = []
        self._supply: Supply | None = None

    @property
    def missing(self) -> int:
        return int(self._atlas.is_required[self._plan.unserved()].sum())

    def plan(self) -> Plan:
        return self._plan.as_plan()

    def cut(self, now: float, team: Team) -> tuple[list[RoutingPart], float]:
        atlas, plan, customers = self._atlas, self._plan, len(self._atlas.orders)
        unserved = plan.unserved()
        unserved = unserved[atlas.may_serve(unserved).any(axis=1)]
        builds = not plan.deliveries or not plan.is_sound
        repairs = self._rounds > 0 and bool(atlas.is_required[unserved].any())
        repairs &= builds or now < tuning.REPAIRING_SHARE or self._repairs < tuning.FOCUSED_REPAIRS
        self._repairs += repairs

        count = self._part_count(team, explores=True)
        if repairs:
            count = tuning.repair_part_count(customers, count, self._repairs)
        end = self._end_of_round(now, team, count, builds=builds)
        if builds:
            self._explores_until = end + tuning.EXPLORING_SHARE * (1 - end)
        is_early = (now + end) / 2 < self._explores_until
        if explores := builds or repairs or (self._has_choices and is_early):
            task = Task(adapted=self._adapted)
        else:
            count = self._part_count(team, explores=False)
            end = self._end_of_round(now, team, count, builds=False)
            task = self._cooling_task(now, end)

        parts = self._parts_for(unserved, count, explores=explores)
        if repairs and not builds and self._repairs <= tuning.FOCUSED_REPAIRS:
            parts = [part for part in parts if atlas.is_required[part.unserved].any()]
            size, busy = sum(part.size for part in parts), self._busy(team, len(parts))
            end = min(end, now + tuning.round_share(size, busy))
        elif not builds and not repairs:
            parts = self._affordable(parts, 1 - now, team)
        parts = with_fleets(atlas, parts, plan.tours, plan.deliveries, self._random)
        self._parts = [replace(part, task=task, has_all_stations=repairs) for part in parts]
        # Only one outcome of each part counts, so the budget of any further workers is not spent.
        self._spent += (end - now) * min(1.0, len(parts) / team.workers)
        self._rounds += 1
        return self._parts, end

    def merge(self, outcomes: Sequence[RoutingOutcome | None]) -> None:
        plan = self._plan
        plan.merge(self._parts, outcomes)
        if self._supply is not None:
            plan.tours = self._supply.tours_for(plan.deliveries)
        self._steps += sum(each.steps for each in outcomes if each)
        if adapted := [each.adapted for each in outcomes if each and each.adapted]:
            self._adapted = Adapted(*map(geometric_mean, zip(*adapted, strict=True)))

    @property
    def _has_choices(self) -> bool:
        """Whether there is more to search than a cooling does: trucks, or the size of the fleet."""
        instance = self._atlas.instance
        has_fixed_costs = all(kind.fixed_cost for kind in instance.vehicle_kinds)
        return bool(instance.satellites) or instance.objective == "vehicles" or has_fixed_costs

    def _part_count(self, team: Team, *, explores: bool) -> int:
        customers, by_trip = len(self._atlas.orders), self._atlas.instance.supplies_by_trip
        return tuning.part_count(
            customers, team.workers, explores=explores, supplies_by_trip=by_trip
        )

    def _end_of_round(self, now: float, team: Team, parts: int, *, builds: bool) -> float:
        """After the first plan, the rest of the budget is cut into rounds of equal length."""
        instance, customers = self._atlas.instance, len(self._atlas.orders)
        if builds:
            share = tuning.building_share(
                customers,
                self._busy(team, parts),
                has_choices=self._has_choices,
                is_day=bool(features_of(instance)),
                supplies_by_trip=instance.supplies_by_trip,
            )
            return min(1.0, now + share)
        rounds = round((1 - now) / tuning.round_share(customers, self._busy(team, parts)))
        return 1.0 if rounds <= 1 else now + (1 - now) / rounds

    def _busy(self, team: Team, parts: int) -> Team:
        """The workers that get a part of their own, with the steps that they can make in all."""
        workers = min(team.workers, parts)
        steps = self._steps / self._spent if self._steps and self._spent else team.steps
        return Team(workers, team.seconds, ceil(steps * workers / team.workers) if steps else None)

    def _affordable(self, parts: list[RoutingPart], left: float, team: Team) -> list[RoutingPart]:
        """Those that can still be searched in the share of the budget that is `left`."""
        least = tuning.least_round_share(len(self._atlas.orders), team)
        count = max(team.workers, round(len(parts) * left / least)) if left < least else len(parts)
        return self._random.sample(parts, count) if count < len(parts) else parts

    def _cooling_task(self, now: float, end: float) -> Task:
        """One cooling of the whole plan runs through all rounds that are left."""
        self._cooling = cooling = self._cooling or Schedule(now, 1.0)
        last = 1.0 if end == 1 else cooling.progress(end)
        return Task((cooling.progress(now), last), self._adapted)

    def _parts_for(self, unserved: Numbers, count: int, *, explores: bool) -> list[RoutingPart]:
        atlas, plan, random, self._supply = self._atlas, self._plan, self._random, None
        if not atlas.satellites:
            return cut_by_routes(atlas, plan.deliveries, unserved, count, random)
        parts = cut_by_groups(atlas, plan.tours, plan.deliveries, unserved, count, random)
        if atlas.instance.supplies_by_trip or not plan.is_sound:
            return parts
        usual = len(atlas.orders) / count
        most = max(tuning.UNEVEN_FACTOR * usual, tuning.LARGEST_PART_CUSTOMERS if explores else 0)
        if not plan.deliveries:
            return self._sliced(parts, most)
        # Every other round of a cooling cuts across the groups, so that their borders can move.
        if (explores or self._rounds % 2 == 0) and max(part.size for part in parts) <= most:
            return parts
        self._supply = Supply(atlas, plan.tours, plan.deliveries)
        parts = cut_by_routes(atlas, plan.deliveries, unserved, count, random)
        return with_quotas(atlas, parts, plan.deliveries, self._supply, random)

    def _sliced(self, parts: Sequence[RoutingPart], most: float) -> list[RoutingPart]:
        """Where one satellite has too many orders for a part, several parts build its routes."""
        slices = []
        for part in parts:
            slices += sliced(self._atlas, part, most, self._random) if part.size > most else [part]
        return with_quotas_for_slices(self._atlas, slices, self._random)
