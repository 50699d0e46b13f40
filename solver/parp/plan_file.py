"""The plan file: JSON that lists every arc driven, with the checker's times and prizes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from sys import float_info
from typing import Any

from e2e_solve.solver.formats.files import write_atomically
from e2e_solve.solver.formats.text import parse_json, read_text
from e2e_solve.solver.parp import documents
from e2e_solve.solver.parp.checker import Passage, check
from e2e_solve.solver.parp.model import Move, ParpInstance, ParpPlan
from e2e_solve.solver.parp.validation import arc_place, number_faults, text_faults, wrong

FORMAT = "e2e-parp-plan"
VERSION = 1
DECIMALS = 6


def read_plan(path: str | Path) -> ParpPlan:
    return plan_from_document(parse_json(read_text(path), str(path)), str(path))


def write_plan(instance: ParpInstance, plan: ParpPlan, path: str | Path) -> None:
    """Check the plan, and write it with its true profit and whether it is feasible."""
    write_atomically(path, documents.with_one_arc_a_line(plan_document(instance, plan, plan.run)))


def plan_document(instance: ParpInstance, plan: ParpPlan, run: Mapping[str, Any]) -> dict[str, Any]:
    report = check(instance, replace(plan, profit=None))  # the true profit replaces the claim
    if report.feasible:
        arcs = [_arc_entry(passage) for passage in report.passages]
    else:  # as given, so that the file breaks the same rules as the plan
        arcs = [_claim_entry(move) for move in plan.moves]
    return {
        "format": FORMAT,
        "version": VERSION,
        "instance": instance.name,
        "feasible": report.feasible,
        "profit": round(report.profit, DECIMALS),
        "prizes": round(report.prizes, DECIMALS),
        "travel_cost": round(report.travel_cost, DECIMALS),
        "travel_time": round(report.travel_time, DECIMALS),
        "violations": list(report.violations),
        "orders": [order.id for order in plan.orders(instance)],
        "arcs": arcs,
        "run": dict(run),
    }


def plan_from_document(document: Any, source: str) -> ParpPlan:
    """Only the arcs and the claims are read: the checker works out the rest again."""
    documents.require_format(document, source, FORMAT, VERSION)
    if problems := list(_faults(document)):
        raise documents.refusal(source, problems)
    moves = (Move(arc["id"], arc.get("departure"), arc.get("arrival")) for arc in document["arcs"])
    return ParpPlan(
        document.get("instance", ""), tuple(moves), document.get("profit"), document.get("run", {})
    )


def _arc_entry(passage: Passage) -> dict[str, Any]:
    entry = {
        "id": passage.arc.id,
        "from": passage.arc.tail,
        "to": passage.arc.head,
        "departure": round(passage.departure, DECIMALS),
        "arrival": round(passage.arrival, DECIMALS),
    }
    return entry | {"prize": passage.prize} if passage.prize else entry


def _claim_entry(move: Move) -> dict[str, Any]:
    return {"id": move.arc, "departure": move.departure, "arrival": move.arrival}


def _faults(document: dict[str, Any]) -> Iterator[str]:
    if not isinstance(document.get("instance", ""), str):
        yield wrong("instance", document["instance"], "text in quotes")
    if not isinstance(document.get("run", {}), dict):
        yield wrong("run", document["run"], "an object")
    yield from _claim_faults(document, "profit")
    if not isinstance(document.get("arcs"), list):
        yield wrong("arcs", document.get("arcs"), "a list")
        return
    for number, entry in enumerate(document["arcs"], start=1):
        if not isinstance(entry, dict):
            yield wrong(f"arc {number}", entry, 'an object such as {"id": "O1"}')
            continue
        found = *text_faults("id", entry.get("id")), *_claim_faults(entry, "departure", "arrival")
        yield from (f"{arc_place(number, entry.get('id'))}: {fault}" for fault in found)


def _claim_faults(entry: dict[str, Any], *keys: str) -> Iterator[str]:
    for key in keys:
        if entry.get(key) is not None:
            yield from number_faults(key, entry[key], -float_info.max, float_info.max)
