"""The orders that no kind of vehicle can serve, even with no other order to serve."""

from collections.abc import Sequence

import numpy as np

from e2e_solve.solver.checker.delays import may_be_late
from e2e_solve.solver.checker.proofs import OUT_OF_RANGE, Proof, Prover, alike
from e2e_solve.solver.checker.reach import Mask, Reach
from e2e_solve.solver.checker.supply import Supply, earliest_supply
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN
from e2e_solve.solver.model import Customer, Fleet, Instance, Site
from e2e_solve.solver.model.units import Units, counted

MOST_KINDS_NAMED = 3


class Unservable:
    def __init__(self, instance: Instance, orders: Sequence[Customer]) -> None:
        self._expired = {o.id: why for o in orders if (why := window_has_passed(instance, o))}
        reach, others = Reach(instance), [o for o in orders if o.id not in self._expired]
        supply = earliest_supply(instance, reach)
        self._groups = [_Alike(reach, supply, group) for group in alike(instance, others)]

    def reasons(self) -> dict[str, str]:
        """By the id of each such order."""
        found = (pair for group in self._groups for pair in group.reasons().items())
        return self._expired | dict(found)

    def common_causes(self) -> dict[str, list[str]]:
        """The faults of a hub or of a start, each with the ids of the orders that it rules out."""
        causes: dict[str, list[str]] = {}
        for group in self._groups:
            for cause, ids in group.common_causes().items():
                causes.setdefault(cause, []).extend(ids)
        return causes


def window_has_passed(instance: Instance, order: Customer) -> str:
    """Says so, if that rules it out."""
    day, time = instance.running_day, Units(instance.real_units).time
    if day is None or may_be_late(instance, order) or order.due >= day.now - PROOF_MARGIN:
        return ""
    window = "its last window" if order.windows else "its window"
    return f"is too late: {window} ended at {time(order.due)}, and it is now {time(day.now)}"


class _Alike:
    """Orders whose goods are in one place."""

    def __init__(self, reach: Reach, supply: Supply, orders: Sequence[Customer]) -> None:
        prover, self._instance = Prover(reach, supply, orders), reach.instance
        self._orders, self._holder = orders, reach.instance.holder_of(orders[0])
        able = list(filter(prover.may_get, reach.instance.vehicle_kinds))
        self._kinds = [kind for kind in able if not reach.instance.is_used_up(kind)] or able
        self._skills = [(kind.name, set(kind.skills)) for kind in self._kinds]
        self._doubtful = np.ones(len(orders), dtype=bool)
        # By the name of a kind. Each keeps only the orders that no plainer proof rules out.
        self._proofs: dict[str, list[Proof]] = {}
        # Direct legs clear most instances quickly. What fails on them is tried with all detours.
        for detours in False, True:
            for kind in self._kinds:
                self._proofs[kind.name], suspects = [], self._doubtful & prover.has_skills(kind)
                for proof in prover.proofs(kind, detours) if suspects.any() else ():
                    if (caught := suspects & proof.rules_out).any():
                        self._proofs[kind.name].append(proof._replace(rules_out=caught))
                    if not (suspects := suspects & ~caught).any():
                        break
                self._doubtful &= ~suspects

    def reasons(self) -> dict[str, str]:
        return {
            self._orders[n].id: self._reason(n) for n in np.flatnonzero(self._doubtful).tolist()
        }

    def common_causes(self) -> dict[str, list[str]]:
        hit: dict[str, Mask] = {}
        for proof in (proof for proofs in self._proofs.values() for proof in proofs):
            if (ruled_out := proof.rules_out & self._doubtful).any():
                for cause, orders in proof.common_causes().items():
                    hit.setdefault(cause, np.zeros_like(ruled_out))[orders & ruled_out] = True
        return {
            cause: [self._orders[n].id for n in np.flatnonzero(orders).tolist()]
            for cause, orders in hit.items()
        }

    def _reason(self, position: int) -> str:
        order, kinds = self._orders[position], self._kinds
        if not order.is_placed:
            return "has an address that was not found"
        able = [name for name, has in self._skills if has.issuperset(order.needs)]
        holder, skill = self._holder, f"the skill {' and '.join(order.needs)}"
        is_carried = isinstance(holder, Fleet) and holder in self._instance.vehicle_kinds
        place = f"is on board {order.goods_at}" if is_carried else f"lies at {order.goods_at}"
        if not able and is_carried:
            return f"{place}, which lacks {skill}"
        if not able:
            nobody = "no kind of vehicle" + f" with {skill}" * bool(kinds)
            if isinstance(holder, Site):
                return f"{place}, where {nobody} may load"
            return f"suits {nobody} that may load at a {'hub' if holder else 'base'}"
        # Those that have not set out have the most time, so their reasons say the most.
        at_home = [kind.name for kind in kinds if kind.name in able and not kind.under_way]
        reasons = {
            name: next(p.reason(position) for p in self._proofs[name] if p.rules_out[position])
            for name in (at_home or able)[:MOST_KINDS_NAMED]
        }
        if is_carried:
            why = reasons[able[0]]
            if why.startswith(OUT_OF_RANGE):
                lack = why.removeprefix(OUT_OF_RANGE)
                return f"{place}, which lacks the charge to deliver it{lack}"
            return f"{place}, and {why}"
        if len(able) == len(kinds) == len(reasons) and len(set(reasons.values())) == 1:
            return reasons[able[0]]
        skilled = f" with {skill}" * (len(able) < len(kinds))
        if isinstance(holder, Site):
            skilled += f" that may load at {holder.id}, where it lies"
        parts = [f"for {name}, it {why}" for name, why in reasons.items()]
        if self._instance.running_day and len(whys := set(reasons.values())) == 1:
            parts = [f"for {' and '.join(reasons)}, it {whys.pop()}"]
        if unnamed := len(able) - len(reasons):
            parts.append(f"and so on for {counted(unnamed, 'more kind')}")
        return f"suits no kind of vehicle{skilled}: {'; '.join(parts)}"
