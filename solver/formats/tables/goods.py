"""Which column of a table of sites says where the orders' goods are.

An export may head so a shelf or a supplier. So such a column is ours only if an order's cell names
a place where goods can be.
"""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from e2e_solve.solver.formats.builder import InstanceBuilder
from e2e_solve.solver.formats.table import Row, Table, as_text
from e2e_solve.solver.formats.tables.columns import GOODS, Match
from e2e_solve.solver.formats.tables.evidence import NOTHING, Evidence
from e2e_solve.solver.formats.tables.mapping import CARRY, line
from e2e_solve.solver.formats.tables.row_types import type_named
from e2e_solve.solver.formats.tables.vocabulary import simplified
from e2e_solve.solver.model.validation import shown

_NUMBER_OF_A_KIND = re.compile(r"-\d+$")  # bike-2, for the second of the bikes that have no name
_COMPARED_TEXTS = 50


class Holder(NamedTuple):
    """A depot, a satellite or a kind."""

    type: str
    id: str
    name: str = ""


def kinds_in(body: Sequence[Row], matches: Sequence[Match]) -> list[Holder]:
    return [Holder("kind", name or type) for name, type in _texts(body, matches, "name", "type")]


def bases_in(body: Sequence[Row], matches: Sequence[Match]) -> list[Holder]:
    return [
        Holder(type, id, name)
        for word, id, name in _texts(body, matches, "type", "id", "name")
        if (type := type_named(word) or "") in ("depot", "satellite")
    ]


def _texts(body: Sequence[Row], matches: Sequence[Match], *names: str) -> Iterator[list[str]]:
    positions = {match.name: match.position for match in matches}
    for row in body:
        yield [as_text(row.cell(positions[name])) if name in positions else "" for name in names]


class GoodsColumn:
    def __init__(
        self, builder: InstanceBuilder, table: Table, body: Sequence[Row], holders: Sequence[Holder]
    ) -> None:
        self._builder, self._table, self._body, self._holders = builder, table, body, holders

    def match(self, column: Evidence, rename: str | None) -> Match | None:
        """None for a column that stays text. Whatever looks meant for us is then pointed out."""
        sense = GOODS.sense(rename or column.heading)
        if not (sense or any(GOODS.resembled(column.heading))):
            return None
        cells = ((as_text(row.cell(column.position)), row) for row in reversed(self._body))
        rows = {text: row for text, row in cells if text and not NOTHING.fullmatch(text)}
        names_holders = self._names_holders(list(rows))
        if sense and (rename or names_holders):
            return Match(column.position, sense, GOODS.columns["goods_at"])
        if names_holders:
            self._warn(column, rows, "where goods are is headed goods_at")
        elif sense and rows and (column.heading == "goods_at" or self._comes_close(list(rows))):
            self._warn(column, rows, "no cell of it is the id of a hub or the name of a kind")
        return None

    def _names_holders(self, texts: Sequence[str]) -> bool:
        """A depot is where goods are on any morning, so it counts only if every cell names one."""
        named = {_NUMBER_OF_A_KIND.sub("", text) for text in texts}.union(texts)
        depots = {each.id for each in self._holders if each.type == "depot"}
        others = {each.id.casefold() for each in self._holders if each.type != "depot"}
        has_hubs = any(each.type == "satellite" for each in self._holders)
        binds_to_depots = len(depots) == 1 or not has_hubs
        return not others.isdisjoint(map(str.casefold, named)) or (
            binds_to_depots and bool(texts) and depots.issuperset(texts)
        )

    def _comes_close(self, texts: Sequence[str]) -> bool:
        known = [
            simplified(text) for each in self._holders for text in (each.id, each.name) if text
        ]
        compared = (simplified(text[:60]) for text in texts[:_COMPARED_TEXTS])
        return any(get_close_matches(text, known, cutoff=0.8) for text in compared)

    def _warn(self, column: Evidence, rows: dict[str, Row], cause: str) -> None:
        text = min(rows, key=lambda text: rows[text].number)
        finding = f"{shown(text)} under {shown(column.heading)} is carried along as text"
        advice = f"If it is a remark, add the line {line(column.heading, CARRY)}"
        self._builder.warn(
            self._table.place(rows[text], column.position),
            f"{finding}: {cause}. {advice} to the sheet named columns",
        )
