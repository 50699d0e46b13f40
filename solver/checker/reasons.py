"""Why a plan leaves each order out, and what would get it served.

The order is tried in the plan's routes and on a further vehicle. A remedy lists the limits that
one such trial breaks, so with those raised there is a plan for this order and all that are served.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

from e2e_solve.solver.checker.placements import Placement, Placements
from e2e_solve.solver.checker.remedies import (
    HARDSHIP,
    Change,
    Wording,
    limits_of,
    listed,
    named,
    rounded_up,
)
from e2e_solve.solver.checker.routes import Schedule, Visit, is_on_board
from e2e_solve.solver.checker.schedule import drive
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.trials import loading_of
from e2e_solve.solver.checker.unservable import Unservable, window_has_passed
from e2e_solve.solver.model import Customer, Fleet, Instance, Roadside
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.rest_of_day import after
from e2e_solve.solver.model.units import counted, number

# Work is counted in stops driven, so the same plan gets the same reasons on any machine.
WORK_ON_ROUTES = 40_000  # after this, orders are tried only on a further vehicle
RUNNING_DAY_SHARE = 0.5  # of that, since drivers are waiting for the plan
LEAST_SHARE = 200  # of that for an order; with less, trying the routes would show too little
MOST_WORK = 300_000  # after this, they get a proof or nothing
MOST_STARTS = 8  # kinds, and bases of each, tried for a further vehicle
WORK_PER_ORDER = 5_000  # the most, on the routes
WORK_PER_START = 150  # of an order's share, for each kind and base that it may try
CLEAR_GAIN = 0.02  # share by which a suggested penalty exceeds the cost, so that a search takes it

HAND_OVER = "report that vehicle as broken, so that another fetches its load"

Routes = Collection[tuple[str, ...]]


class Reason(NamedTuple):
    order: str
    cause: str  # penalty, search, locked, window, clash, load, range, hours, trucks, storage, ...
    why: str  # follows the order's id
    remedy: str
    ways: tuple[tuple[Change, ...], ...] = ()  # the changes of each alternative in the remedy

    @property
    def text(self) -> str:
        return f"{self.why}. {self.remedy}" if self.remedy else self.why


_last: WeakKeyDictionary[Instance, tuple[object, dict[str, Reason]]] = WeakKeyDictionary()


def reasons_left_out(instance: Instance, plan: Plan, locked: Routes = ()) -> dict[str, Reason]:
    """By id, for every order that no route serves. `locked` holds the stops of locked routes.

    The screen, the plan file and each report all ask, so the last answer is kept.
    """
    instance = after(instance, plan.situations)
    served = {id_ for route in plan.delivery_routes for id_ in route}
    orders = [order for order in instance.customers if order.id not in served]
    if not orders:
        return {}
    schedule = drive(instance, plan)
    question = schedule.trucks, [(r.name, r.kind, r.visits) for r in schedule.vehicles], set(locked)
    if instance not in _last or _last[instance][0] != question:
        _last[instance] = question, _Inquiry(instance, schedule, orders, locked).reasons()
    return dict(_last[instance][1])


def with_reasons(instance: Instance, plan: Plan, locked: Routes = ()) -> Plan:
    found = reasons_left_out(instance, plan, locked)
    return replace(plan, reasons={id_: reason.text for id_, reason in found.items()})


class _Inquiry:
    def __init__(
        self, instance: Instance, schedule: Schedule, orders: Sequence[Customer], locked: Routes
    ) -> None:
        self.instance, self.orders = instance, orders
        self.proofs = Unservable(instance, orders).reasons()
        self.locked = {
            route.name
            for route in schedule.vehicles
            if tuple(visit.site.id for visit in route.visits) in locked
        }
        self.placements = Placements(instance, schedule, self.locked)
        trips = sorted((t for truck in schedule.trucks for t in truck.trips), key=_departure)
        # By hub, under supply by trip.
        self.last_truck = {v.site.id: _departure(t) for t in trips for v in t if v.unloads}

    def reasons(self) -> dict[str, Reason]:
        """Orders that must be served have the first call on the work."""
        found: dict[str, Reason] = {}
        allowed = WORK_ON_ROUTES * (RUNNING_DAY_SHARE if self.instance.running_day else 1)
        for is_required in (True, False):
            orders = [order for order in self.orders if (order.penalty is None) == is_required]
            is_crowded = len(orders) * LEAST_SHARE > allowed
            for done, order in enumerate(orders):
                share = (allowed - self.placements.trials.work) / (len(orders) - done)
                found[order.id] = self._reason(
                    order, 0 if is_crowded else min(share, WORK_PER_ORDER)
                )
        return {order.id: found[order.id] for order in self.orders}

    def _reason(self, order: Customer, work: float) -> Reason:
        trials, words = self.placements.trials, Wording(self.instance, order)
        is_thorough = work > 0
        if not order.is_placed:
            remedy = "Correct its address, or give its coordinates"
            return Reason(order.id, "address", self.proofs[order.id], remedy)
        if expired := window_has_passed(self.instance, order):
            why, remedy = expired, "Give it a later window, or take it out of the day"
            return Reason(order.id, "window", why, remedy)
        if trials.work > MOST_WORK:
            return self._without_remedy(order)
        starts = max(1, min(MOST_STARTS, int(work / WORK_PER_START)))
        tried = list(self.placements.alone(order, starts, work / 2))
        if is_thorough:
            tried += self.placements.on_routes(order, work / 2)
        tried.sort(key=lambda placement: self._rank(words, placement))
        if not tried:
            return self._without_remedy(order)
        best = tried[0]
        if not best.changes and (is_thorough or not self._might_fit(order)):
            return self._unhindered(order, best)
        on_route = next((each for each in tried if each.gap), None)
        alone = next((each for each in tried if not each.gap), None)
        offers = [best, *islice((each for each in tried if _is_alternative(each, best)), 1)]
        cause, why = self._hindrance(words, tried, offers, on_route, alone, is_thorough)
        ways = tuple((*offer.changes, *self._penalty_change(order, offer)) for offer in offers)
        remedy = "; or ".join(self._remedy(words, offer) for offer in offers)
        if (carrier := self._carrier(order)) and carrier.under_way:
            if best.changes and best.changes[0].field == "battery":
                lack = words.obstacles(best.changes)
                why = f"is on board {carrier.name}, which lacks the charge to deliver it: {lack}"
                remedy += f"; or {HAND_OVER}"
            else:
                why = f"is on board {carrier.name}, and {why}"
        return Reason(order.id, cause, self.proofs.get(order.id, why), _sentence(remedy), ways)

    def _carrier(self, order: Customer) -> Fleet | None:
        return next((k for k in self.instance.vehicle_kinds if is_on_board(k, order)), None)

    def _rank(self, words: Wording, placement: Placement) -> tuple[float, float, float]:
        changes = placement.changes
        hardship = sum(
            HARDSHIP["clash"] if words.cause(change) == "clash" else HARDSHIP[change.field]
            for change in changes
        )
        excess = sum((change.value - change.limit) / change.value for change in changes)
        return hardship + 0.5 * self._is_locked(placement), round(excess, 9), placement.cost

    def _is_locked(self, placement: Placement) -> bool:
        return placement.gap is not None and placement.gap.route.name in self.locked

    def _might_fit(self, order: Customer) -> bool:
        return self.placements.gaps.has_room(order, self.placements.kinds_for(order))

    def _unhindered(self, order: Customer, best: Placement) -> Reason:
        """No limit is in the way."""
        where, cost = _place(best), f"{max(0.0, best.cost):.2f}"
        ways = (self._penalty_change(order, best),)
        remedy = _sentence(self._remedy(Wording(self.instance, order), best))
        if self._is_locked(best):
            return Reason(order.id, "locked", f"fits {where}, which is locked", remedy, ways)
        if order.penalty is None or not ways[0]:
            why = f"breaks no limit: it fits {where}, for {cost} more"
            return Reason(order.id, "search", why, remedy, ways)
        if self._adds_vehicle(best):
            why = "needs a further vehicle, and the objective is to use the fewest"
        else:
            why = (
                f"costs more than its penalty of {number(order.penalty)}: "
                f"the cheapest place found, {where}, adds {cost}{_dearer_hours(best)}"
            )
            remedy += ", or remove it"
        return Reason(order.id, "penalty", why, remedy, ways)

    def _hindrance(
        self,
        words: Wording,
        tried: Sequence[Placement],
        offers: Sequence[Placement],
        on_route: Placement | None,
        alone: Placement | None,
        is_thorough: bool,
    ) -> tuple[str, str]:
        """The main cause, and what is in the way on the plan's routes and on a further vehicle."""
        best, order = tried[0], words.order
        further = _obstacles(words, alone) if alone else ""
        if not is_thorough and self._might_fit(order):
            left_out = (
                f"is one of {len(self.orders):,} orders left out, too many to try in each route"
            )
            if not further:
                return "untried", f"{left_out}; a further vehicle adds {best.cost:.2f}"
            return words.cause(best.changes[0]), f"{left_out}; for a further vehicle, {further}"
        causes = [words.cause(change) for change in best.changes]
        if order.id in self.proofs:
            return next((cause for cause in causes if cause != "fleet"), causes[0]), ""
        if _is_about_goods(words, best):
            return self._without_goods(words, offers)
        beyond = f"; for a further vehicle, {further}" * bool(further)
        if on_route is None or on_route.gap is None:
            opening = "fits no route" if is_thorough else "finds no room on any vehicle in use"
            return causes[0], opening + beyond
        cause = words.cause((on_route.changes or best.changes)[0])
        obstacles = _wait(words, on_route) + _obstacles(words, on_route)
        detail = f"{_place(on_route)}, {obstacles}{beyond}"
        if cause in ("window", "clash") and (rivals := _rivals(words, tried, on_route)):
            return "clash", f"clashes with the window of {named(rivals)}: {detail}"
        return cause, f"fits no route as planned: at best, {detail}"

    def _without_goods(self, words: Wording, offers: Sequence[Placement]) -> tuple[str, str]:
        """A vehicle could take it, but the trucks or the hub are in the way."""
        best, available = offers[0], words.order.available_from
        cause, hub = words.cause(best.changes[0]), best.base
        alike = [
            words.obstacles(offer.changes)
            for offer in reversed(offers)
            if offer.base is hub and words.cause(offer.changes[0]) == cause
        ]
        short = "is short of a truck" if cause == "trucks" else "finds no room"
        has_left = exceeds(available, self.last_truck.get(hub.id, available))
        if cause == "trucks" and has_left and all(c.field != "capacity" for c in best.changes):
            cause, time = "availability", words.units.time
            short = (
                f"is available only from {time(available)}, "
                f"and the last truck for {hub.id} leaves at {time(self.last_truck[hub.id])}"
            )
        return cause, f"{short}: to bring its goods through {hub.id}, {listed(alike)}"

    def _remedy(self, words: Wording, placement: Placement) -> str:
        steps = words.remedies(placement.changes)
        if placement.gap and self._is_locked(placement):
            steps.append(f"unlock {placement.gap.route.name}")
        for change in self._penalty_change(words.order, placement):
            raised = f"raise its penalty to {number(change.value)}"
            steps.append("remove its penalty" if self._adds_vehicle(placement) else raised)
        return listed(steps) or "put it there, or search for longer"

    def _adds_vehicle(self, placement: Placement) -> bool:
        """Where the fewest vehicles come first, no penalty pays for another."""
        return self.instance.objective == "vehicles" and placement.gap is None

    def _penalty_change(self, order: Customer, placement: Placement) -> tuple[Change, ...]:
        """An infinite penalty stands for none."""
        if order.penalty is None:
            return ()
        if self._adds_vehicle(placement):
            return (Change("site", order.id, "penalty", order.penalty, float("inf")),)
        if placement.cost < order.penalty:
            return ()
        enough = rounded_up(placement.cost * (1 + CLEAR_GAIN) + 0.01, 1)
        return (Change("site", order.id, "penalty", order.penalty, enough),)

    def _without_remedy(self, order: Customer) -> Reason:
        if self.placements.trials.work > MOST_WORK:
            untried = f"was not looked into, as {counted(len(self.orders), 'order')} are left out"
            why = self.proofs.get(order.id, untried)
            return Reason(order.id, "untried", why, "Plan a part of the day to learn more")
        if self.instance.has_begun and (moved := self._out_of_reach(order)):
            why, remedy = moved
            return Reason(order.id, "goods", self.proofs.get(order.id, why), remedy)
        why = "has no road to and from the routes tried, or no truck brings its goods in time"
        remedy = "Check its position, and the roads between it, the bases and the depots"
        return Reason(order.id, "road", self.proofs.get(order.id, why), remedy)

    def _out_of_reach(self, order: Customer) -> tuple[str, str] | None:
        """Why and the remedy, if no trial could be made for where its goods are."""
        holder, name = self.instance.holder_of(order), order.goods_at
        if carrier := self._carrier(order):
            remedy = HAND_OVER if carrier.under_way else f"correct its goods_at, or {name}'s row"
            return f"is on board {name}, which cannot deliver it", _sentence(remedy)
        if isinstance(holder, Fleet):
            why = f"is on board {name}, which unloads it nowhere in time for a vehicle"
            return why, f"Plan again once {name} has taken it back to the depot"
        if isinstance(holder, Roadside):
            return f"lies at {name}, and no vehicle is free to fetch it", "Add one to the fleet"
        if holder is not None:
            why = f"lies at {name}, and no vehicle that may load there can take it"
            return why, f"Base a vehicle that suits it at {name}, or correct its goods_at"
        if self.instance.running_day:
            why = "finds no truck or vehicle that can still get to it"
            return why, "Check the roads to it, or add one to the fleet"
        return None


def _is_alternative(other: Placement, best: Placement) -> bool:
    """It asks for no more changes than the best, and not for the same ones."""
    limits, best_limits = limits_of(other.changes), limits_of(best.changes)
    return 0 < len(limits) <= len(best_limits) and not best_limits <= limits


def _is_about_goods(words: Wording, placement: Placement) -> bool:
    """Only the trucks, or the hub where it is loaded, stand in its way."""
    changes, hub = placement.changes, placement.base.id
    is_at_hub = (words.cause(c) in ("satellite", "storage") and c.name == hub for c in changes)
    return changes[0].field != "max_vehicles" and all(
        at_hub or change.part == "truck" for at_hub, change in zip(is_at_hub, changes, strict=True)
    )


def _obstacles(words: Wording, placement: Placement) -> str:
    """They name the break where it comes before something that is late."""
    obstacles, route = words.obstacles(placement.changes), placement.route
    if (rest := route.break_visit) is None:
        return obstacles
    later = {visit.site.id for visit in route.visits if visit.start >= (rest.break_end or 0.0)}
    is_involved = any(
        change.name in later
        if change.field == "due"
        else change.part == "vehicle" and change.field in ("shift_to", "max_duration")
        for change in placement.changes
    )
    return f"with the break at {rest.site.id}, " * is_involved + obstacles


def _dearer_hours(placement: Placement) -> str:
    """What the order brings about, besides its own detour and service."""
    route, planned = placement.route, placement.gap.route if placement.gap else None
    overtime = route.overtime - (planned.overtime if planned else 0.0)
    owes_break = route.break_visit and not (planned and planned.break_visit)
    parts = ["a break"] * bool(owes_break and route.kind.pays_for_time)
    if exceeds(overtime, 0.0):
        parts.append(f"{overtime * route.kind.overtime_cost_per_time:.2f} of overtime")
    return f", with {' and '.join(parts)}" * bool(parts)


def _wait(words: Wording, placement: Placement) -> str:
    """Under supply by trip, an order that is available late may hold up its trip."""
    order, time = words.order, words.units.time
    if not (placement.others and order.available_from):
        return ""
    unloaded = next(v.departure for v in placement.others[0].calls if order in v.unloads)
    if exceeds(loading_of(placement.route, order).departure, unloaded):
        return ""
    return (
        f"its trip would wait until {time(unloaded)} for its goods, "
        f"which are available from {time(order.available_from)}, and "
    )


def _departure(trip: Sequence[Visit]) -> float:
    return trip[0].departure


def _rivals(words: Wording, tried: Sequence[Placement], on_route: Placement) -> list[str]:
    """The orders of that route that are late if this one is on time."""
    for placement in tried:
        if placement.gap and on_route.gap and placement.gap.route is on_route.gap.route:
            causes = {change.name: words.cause(change) for change in placement.changes}
            if "clash" in causes.values() and "window" not in causes.values():
                return [name for name, cause in causes.items() if cause == "clash"]
    return []


def _place(placement: Placement) -> str:
    kind, base = placement.route.kind, placement.base.id
    if (gap := placement.gap) is None:
        if kind.under_way:
            return f"on a further trip of vehicle {kind.under_way.number} from {base}"
        start = f"{kind.start_at} by way of " * (kind.start_at not in ("", base))
        return f"on a further {kind.name or 'vehicle'} from {start}{base}"
    if gap.route.visits[gap.after].site.id == kind.start_at and kind.under_way and not gap.is_trip:
        return f"on {gap.route.name} as its next stop"
    if gap.is_trip:
        return f"on a further trip of {gap.route.name}" + f" from {base}" * kind.reloads_anywhere
    return f"on {gap.route.name} after {gap.route.visits[gap.after].site.id}"


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
