"""Locked routes, as kernels see them: vehicles that are taken, and goods that bases must hold."""

from collections.abc import Sequence
from typing import Any

from e2e_solve.solver.kernels.problem.data import SLACK
from e2e_solve.solver.model import Customer, Instance
from e2e_solve.solver.model.plan import LockedRoute


def reserve(instance: Instance, locked: Sequence[LockedRoute], fields: dict[str, Any]) -> None:
    """Their orders become optional, worth nothing, and not for any vehicle to serve."""
    kinds = {kind.name: number for number, kind in enumerate(instance.vehicle_kinds)}
    for _, stops, choices in locked:
        home, *sites = (instance.index[id_] for id_ in stops)
        customers = [site for site in sites if isinstance(instance.sites[site], Customer)]
        base = fields["sites"][home]
        base["reserved"] += fields["sites"]["demand"][customers].sum()
        base["supply_by"] = min(base["supply_by"], (choices.departure or 0.0) + 5 * SLACK)
        base["max_vehicles"] -= 1
        fields["other_reserved"][home] += fields["other_demands"][customers].sum(axis=0)
        fields["kinds"]["count"][kinds.get(choices.vehicle, 0)] -= 1
        fields["orders"]["optional"][customers] = True
        fields["orders"]["prize"][customers] = 0.0
        fields["allowed"][:, customers] = False
