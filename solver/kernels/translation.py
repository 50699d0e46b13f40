"""From a solution of the kernels to a plan, which names sites and kinds, and back."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import inf

import numpy as np

from e2e_solve.solver.compiled import Ints, blank
from e2e_solve.solver.kernels.evaluation.docks import NEVER, base_of, last_wave
from e2e_solve.solver.kernels.listing import Lister
from e2e_solve.solver.kernels.problem.arrays import truck_kinds_of
from e2e_solve.solver.kernels.problem.data import (
    KIND_STRIDE,
    NONE,
    SLACK,
    ProblemData,
    customer_count,
    home_of,
    kind_of,
)
from e2e_solve.solver.kernels.problem.numbering import numbers_of, sites_of
from e2e_solve.solver.kernels.solution.compact import list_with_stations
from e2e_solve.solver.kernels.solution.objective import cost_of
from e2e_solve.solver.kernels.solution.solution import Solution
from e2e_solve.solver.kernels.solution.waves import NO_WAVE
from e2e_solve.solver.model import ANYWHERE, Customer, Fleet, Instance
from e2e_solve.solver.model.plan import Break, Choices, LockedRoute, Plan, TruckStop

Stops = list[tuple[int, float]]  # sites, with the range that a station adds


def split(sites: Ints, first_inner: int) -> list[list[int]]:
    """Cut a flat list before every site numbered below `first_inner`."""
    parts: list[list[int]] = []
    for site in sites.tolist():
        if site < first_inner:
            parts.append([])
        parts[-1].append(site)
    return parts


def joined(parts: Sequence[Sequence[int]]) -> Ints:
    return np.array([site for part in parts for site in part], np.int32)


class Translator:
    def __init__(
        self, instance: Instance, data: ProblemData, locked: Sequence[LockedRoute]
    ) -> None:
        self._instance, self._data, self._locked = instance, data, locked
        numbers = numbers_of(instance)
        taken = {numbers[id_] for route in locked for id_ in route.stops}
        self._unlocked = set(range(data.first_customer, len(data.sites))) - taken
        self._ids = [site.id for site in sites_of(instance)]
        self._lister = Lister(instance, data, self._unlocked)
        self._truck_kinds = truck_kinds_of(instance)
        most_stops = customer_count(data) * (6 + 4 * len(instance.stations))
        self._sites, self._amounts = blank(most_stops), blank(most_stops, dtype=float)

    def plan_of(self, solution: Solution) -> Plan:
        """With stations, amounts and quantities. The vehicles' departures are left open."""
        data, ids = self._data, self._ids
        count = list_with_stations(solution, self._sites, self._amounts)
        listed = zip(
            self._sites[:count][::-1].tolist(), self._amounts[:count][::-1].tolist(), strict=True
        )
        paths = (
            list(stops)
            for parts, stops in groupby(listed, lambda stop: stop[0] == NONE)
            if not parts
        )
        routes = solution.routes[: solution.route_slots]
        kinds = [self._instance.vehicle_kinds[kind] for kind in routes["kind"][routes["in_use"]]]
        deliveries = [self._delivery(kind, stops) for kind, stops in zip(kinds, paths, strict=True)]
        for number, stops, choices in self._locked:
            deliveries.insert(number - 1, (stops, choices))
        tours = list(self._trucks(solution))
        left_out = data.first_customer + np.flatnonzero(
            solution.route_of[data.first_customer :] == NONE
        )
        return Plan(
            self._instance.name,
            tuple(stops for stops, _ in tours),
            tuple(stops for stops, _ in deliveries),
            cost=cost_of(solution),
            feasible=not solution.unassigned_count,
            unserved=tuple(ids[site] for site in left_out.tolist() if site in self._unlocked),
            truck_choices=tuple(choices for _, choices in tours) if data.variant else (),
            delivery_choices=tuple(choices for _, choices in deliveries) if data.variant else (),
        )

    def closing_times(self, solution: Solution) -> list[list[float] | None]:
        """For each route of its plan, by when each trip must leave. None for a locked route."""
        times, waves = list[list[float] | None](), solution.skeleton.waves.listed["time"]
        for index in np.flatnonzero(solution.routes["in_use"][: solution.route_slots]):
            stops = solution.stops[index, : solution.routes["size"][index] + 1]
            docks = stops["dock"][stops["site"] < self._data.first_station].tolist()
            lasts = ((base_of(dock), last_wave(dock)) for dock in docks)
            times.append([inf if last == NEVER else waves[base, last] for base, last in lasts])
        for route in self._locked:
            times.insert(route.number - 1, None)
        return times

    def lists_of(self, plan: Plan) -> tuple[Ints, Ints]:
        """A plan's tours and routes, without whatever this instance does not have."""
        tours, routes = self._lister.lists_of(plan)
        return np.array(tours, np.int32), np.array(routes, np.int32)

    def _delivery(self, kind: Fleet, stops: Stops) -> tuple[tuple[str, ...], Choices]:
        data = self._data
        charged: tuple[float | None, ...] = ()
        stops = stops[:-1] if kind.end_at == ANYWHERE else stops
        if kind.battery and kind.battery.charging == "partial":
            stations = range(data.first_station, data.first_customer)
            # A station that costs no detour may have given nothing, unless the break is there.
            if not data.shortcuts and not kind.break_time:
                stops = [
                    (site, added)
                    for site, added in stops
                    if site not in stations or added > SLACK / 100
                ]
            consumption = kind.battery.consumption
            charged = tuple(
                max(0.0, consumption * added) if site in stations else None for site, added in stops
            )
        return tuple(self._ids[site] for site, _ in stops), Choices(kind.name, charged=charged)

    def _trucks(self, solution: Solution) -> Iterator[tuple[tuple[TruckStop, ...], Choices]]:
        data, visits = self._data, solution.skeleton.visits[: solution.skeleton.size]
        sites, quantities, times = (visits[name].tolist() for name in ("site", "quantity", "time"))
        orders, breaks = self._orders_by_visit(solution), visits["break_start"].tolist()
        if data.by_trip:
            quantities = [sum(order.demand for order in each) for each in orders]
        starts = np.flatnonzero((visits["site"] < data.depot_count) & ~visits["follows"]).tolist()
        for start, end in pairwise([*starts, len(sites)]):
            depot, later = TruckStop(self._ids[home_of(sites[start])]), range(start + 1, end)
            kind = self._truck_kinds[kind_of(sites[start])]
            calls = (
                TruckStop(self._ids[sites[n]], quantities[n])
                if sites[n] >= data.depot_count
                else depot
                for n in later
            )
            choices = Choices(kind.name)
            if data.states_times:
                taken = (Break(n - start, breaks[n]) for n in later if breaks[n] >= 0)
                choices = choices._replace(departure=times[start], break_at=next(taken, None))
            if data.by_trip:
                choices = choices._replace(
                    departures=(None, *(times[n] for n in later), None),
                    orders=((), *(tuple(order.id for order in orders[n]) for n in later), ()),
                )
            first, last = (TruckStop(id_ or depot.id) for id_ in (kind.start_at, kind.end_at))
            yield (first, *calls, last), choices

    def _orders_by_visit(self, solution: Solution) -> list[list[Customer]]:
        orders: list[list[Customer]] = [[] for _ in range(solution.skeleton.size)]
        bookings, waves = solution.bookings[self._data.first_customer :], solution.skeleton.waves
        visits = waves.listed["visit"][bookings["dock"] % KIND_STRIDE, bookings["wave"]]
        for position in np.flatnonzero((bookings["wave"] != NO_WAVE) & (visits != NONE)).tolist():
            orders[visits[position]].append(self._instance.customers[position])
        return orders
