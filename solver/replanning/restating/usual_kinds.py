"""For `--stay`: the vehicle of each saved route becomes a kind of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.model import Fleet, Instance
from e2e_solve.solver.model.instance import MAX_KINDS
from e2e_solve.solver.model.plan import Choices, Plan
from e2e_solve.solver.model.rest_of_day import kind_named, unused
from e2e_solve.solver.model.running import UsualVehicles
from e2e_solve.solver.replanning.matching import numbered_routes


class UsualKinds:
    def __init__(
        self, given: Instance, saved: Plan, usual_routes: Mapping[str, Sequence[int]], stay: float
    ) -> None:
        """`usual_routes` has, by order, the numbers of the saved routes that it should stay on."""
        self._given = given
        self._taken = {*given.index, *(kind.name for kind in given.kinds)}
        self._own: dict[int, str] = {}  # by the number of a saved route
        self._shared: dict[str, str] = {}  # by a given kind, the name for the rest of its vehicles
        self._given_names: dict[str, str] = {}  # by the name of each new kind
        kinds = self._told_apart(saved)
        if len(kinds) + len(given.truck_kinds) > MAX_KINDS:
            raise InputError(f"--stay tells at most {MAX_KINDS} trucks and vehicles apart")
        names = (
            (id_, tuple(self._own[number] for number in numbers if number in self._own))
            for id_, numbers in usual_routes.items()
        )
        self.instance = replace(
            given,
            vehicles=tuple(kinds),
            usual_vehicles=UsualVehicles(stay, {id_: each for id_, each in names if each}),
            service_is_paid=given.service_is_paid or len(kinds) > 1,
        )

    def searched(self, number: int, choices: Choices) -> Choices:
        """Of the saved route with this number."""
        kind = kind_named(self._given.vehicle_kinds, choices.vehicle)
        shared = self._shared.get(kind.name if kind else "", choices.vehicle)
        return choices._replace(vehicle=self._own.get(number, shared))

    def given(self, plan: Plan) -> tuple[Plan, dict[int, int]]:
        """Also the saved numbers of those delivery routes that have one, by their positions."""
        number_of = {name: number for number, name in self._own.items()}
        names = [choices.vehicle for choices in plan.delivery_choices]
        numbers = {n: number_of[name] for n, name in enumerate(names) if name in number_of}
        choices = (c._replace(vehicle=self._given_names[c.vehicle]) for c in plan.delivery_choices)
        return replace(plan, cost=None, delivery_choices=tuple(choices)), numbers

    def _told_apart(self, saved: Plan) -> list[Fleet]:
        """Where today's fleet is smaller, the longest routes get the vehicles."""
        given, kinds = self._given.vehicle_kinds, []
        left = {kind.name: kind.count or inf for kind in given}
        for number, _, choices in sorted(numbered_routes(saved), key=lambda each: -len(each[1])):
            if (kind := kind_named(given, choices.vehicle)) and left[kind.name]:
                left[kind.name] -= 1
                name = kind.name if kind.count == 1 else ""
                self._own[number] = self._name(kind, name, f"{kind.name or 'vehicle'} {number}")
                kinds.append(replace(kind, name=self._own[number], count=1))
        for kind in (kind for kind in given if left[kind.name]):
            name = self._shared[kind.name] = self._name(kind, kind.name, "vehicle")
            kinds.append(replace(kind, name=name, count=kind.count and int(left[kind.name])))
        return kinds

    def _name(self, kind: Fleet, name: str, otherwise: str) -> str:
        name = name or unused(otherwise, self._taken)
        self._taken.add(name)
        self._given_names[name] = kind.name
        return name
