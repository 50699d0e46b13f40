"""What each column of a table is read as. Whatever is in doubt is pointed out."""

from collections.abc import Sequence
from typing import NamedTuple

from e2e_solve.solver.formats.builder import InstanceBuilder, suggestion
from e2e_solve.solver.formats.table import HEADER_ROWS, Row, Table, as_text
from e2e_solve.solver.formats.tables import contents, signs
from e2e_solve.solver.formats.tables.address_headings import address_heading
from e2e_solve.solver.formats.tables.columns import (
    FLEET,
    SITES,
    Glossary,
    Match,
    Rank,
    Sense,
    dimension_of,
    is_remark,
)
from e2e_solve.solver.formats.tables.evidence import Evidence, gather
from e2e_solve.solver.formats.tables.goods import GoodsColumn, Holder, bases_in
from e2e_solve.solver.formats.tables.judge_amounts import unit_owner
from e2e_solve.solver.formats.tables.judging import judge
from e2e_solve.solver.formats.tables.mapping import (
    CARRY,
    COUNT,
    IGNORE,
    JOB,
    JOB_LINE,
    UNIT,
    Renames,
    is_qualifier,
)
from e2e_solve.solver.formats.tables.measures import (
    LOAD_MEASURES,
    UNITS,
    Unit,
    unit_named,
)
from e2e_solve.solver.formats.tables.schema import SECOND_WINDOW_COLUMNS, Column
from e2e_solve.solver.formats.tables.storage import StorageColumns
from e2e_solve.solver.formats.tables.verdicts import Case, Certainty, Known
from e2e_solve.solver.formats.tables.vocabulary import simplified, words
from e2e_solve.solver.model.validation import shown

MAX_COLUMNS = 1000

_CHANCE_HEADINGS = 3
_HOW_TO_MAP = "Say in a sheet named columns which of our columns a heading is"


class JobColumn(NamedTuple):
    position: int
    pickups: frozenset[str] = frozenset()  # the words for one, simplified, if a mapping names them


def find_header(table: Table, glossary: Glossary, renames: Renames | None = None) -> Row | None:
    """The early row that names most columns. What stands above it is a title."""

    def known(row: Row) -> int:
        count = count_known(row.cells, glossary, renames)
        # In a row of data, a G or an N may pass for one of our headings.
        figures = sum(
            bool(contents.FIGURE.match(as_text(cell))) for cell in row.cells[:MAX_COLUMNS]
        )
        return 0 if count <= min(figures, _CHANCE_HEADINGS) else count

    best = max(table.rows[:HEADER_ROWS], key=known, default=None)
    return best if best and known(best) >= 2 else None


def count_known(cells: Sequence[object], glossary: Glossary, renames: Renames | None = None) -> int:
    cells = cells[:MAX_COLUMNS]
    names = [renames.get(simplified(c), c) for c in cells] if renames else cells
    texts = [text for text in (*cells, *names) if isinstance(text, str)]
    has_address = any(address_heading(text) and not glossary.sense(text) for text in texts)
    return glossary.count(names) + (has_address and glossary is SITES)


class Header:
    """`capacities` are the fleet's, which tell what the loads of a table of sites are.

    `known` is given for a day's orders. `holders` are those that other tables list.
    """

    way_out = "start its heading with #, or list it in the sheet named columns"

    def __init__(
        self,
        builder: InstanceBuilder,
        table: Table,
        glossary: Glossary,
        renames: Renames,
        capacities: Sequence[Match] = (),
        known: Known | None = None,
        holders: Sequence[Holder] = (),
    ) -> None:
        self._capacities, self._known, self._holders = capacities, known, holders
        self.builder, self.table, self.glossary = builder, table, glossary
        self.row = find_header(table, glossary, renames) or self._unknown_header()
        if len(self.row.cells) > MAX_COLUMNS and any(self.row.cells[MAX_COLUMNS:]):
            builder.fail(table.source, f"has more than the limit of {MAX_COLUMNS:,} columns")
        self.headings = [as_text(cell) for cell in self.row.cells]
        self.body = [r for r in table.rows if r.number > self.row.number]
        self.body = [row for row in self.body if row.cells != self.row.cells]  # on every page
        units = self.body.pop(0) if self.body and _holds_units(self.body[0]) else Row(0, ())
        self._columns = gather(self.headings, units, self.body)
        self.matches: list[Match] = []
        self.carried: dict[int, str] = {}  # headings by position
        self.mapped = {c.position for c in self._columns if simplified(c.heading) in renames}
        self.warned: set[int] = set()  # the positions of the columns that a warning names
        self.job: JobColumn | None = None
        self.count: int | None = None  # the column by which a row's loads are multiplied
        self.units: dict[int, int] = {}  # the column that has its units, by a column's position
        self._storage: StorageColumns | None = None
        self._match(renames)

    def has(self, field: str) -> bool:
        return any(field in match.fields for match in self.matches)

    def texts(self, position: int) -> list[str]:
        return [text for row in self.body if (text := as_text(row.cell(position)))]

    def reads(self, row: Row, match: Match) -> bool:
        """Storage is read only of satellites. The other rows' cells are carried along."""
        storage = self._storage if match.sense.name == "storage" else None
        return storage is None or storage.is_satellite(row)

    def details(self, row: Row) -> list[list[str]]:
        """The headings and texts that a row carries along."""
        unread = {
            m.position: self.headings[m.position] for m in self.matches if not self.reads(row, m)
        }
        texts = ((name, as_text(row.cell(at))) for at, name in (self.carried | unread).items())
        return [[name, text] for name, text in texts if text]

    def complain(self, position: int, cause: str) -> None:
        self.builder.complain(self.table.place(self.row, position), cause)

    def warn(self, position: int, cause: str) -> None:
        self.warned.add(position)
        self.builder.warn(self.table.place(self.row, position), cause)

    def account(self) -> str | None:
        """How the columns were read, unless they all have our own headings."""
        read = [
            f"{shown(heading)} as {match.name}"
            for match in sorted(self.matches)
            if simplified(heading := self.headings[match.position]) != simplified(match.name)
        ]
        roles = dict.fromkeys(self.units.values(), UNIT) | (
            {self.job.position: JOB} if self.job else {}
        )
        roles |= {} if self.count is None else {self.count: COUNT}
        read += [f"{shown(self.headings[at])} as {role}" for at, role in roles.items()]
        carried = [
            shown(heading)
            for at, heading in self.carried.items()
            if not (is_remark(self.headings[at]) or at in roles)
        ]
        parts = {"read": read, "carried along": carried}
        return (
            "; ".join(f"{verb} {', '.join(some)}" for verb, some in parts.items() if some) or None
        )

    def _unknown_header(self) -> Row:
        """In another language, the first full row. The cells below may tell what it names."""
        early = self.table.rows[:HEADER_ROWS]
        widest = max(early, key=lambda r: sum(c != "" for c in r.cells), default=Row(0, ()))
        headings = [as_text(cell) for cell in widest.cells if cell != ""]
        if self._known and len(headings) > 2 and not any(map(contents.FIGURE.match, headings)):
            return widest
        found = ", ".join(shown(as_text(cell)) for cell in widest.cells[:12]) or "nothing"
        needed = "type and capacity" if self.glossary is FLEET else "id, lat, lon and demand"
        cause = f"has no header row with columns such as {needed}; found {found}"
        return self.builder.fail(self.table.source, f"{cause}. {_HOW_TO_MAP}")

    def _match(self, renames: Renames) -> None:
        candidates, unknown, qualifiers = [], [], []
        for column in self._columns:
            position, heading = column.position, column.heading
            rename = renames.get(simplified(heading))
            if heading in ("", "#") or rename == IGNORE:
                continue
            if rename == CARRY or (rename is None and is_remark(heading)):
                self.carried[position] = heading.removeprefix("#").strip()
            elif rename and is_qualifier(rename):
                qualifiers.append((column, rename))
            elif sense := self._sense(column, rename):
                candidates.append(Match(position, sense, self.glossary.columns[sense.name]))
            else:
                unknown.append(column)
        loads = [match for match in candidates if match.sense.name == self.glossary.load]
        others = [match for match in candidates if match not in loads]
        if self.glossary is FLEET:
            loads = _as_capacities(loads)
        else:
            loads = [placed for load in loads if (placed := self._as_demand(load))]
        # An empty column gives way to one that is filled.
        for match in sorted([*others, *loads], key=lambda m: (self._is_empty(m), m.sense.rank)):
            self._admit(match)
        if self.glossary is FLEET:
            self._refuse(unknown)
        else:
            storage, unknown = self._find_storage(unknown, renames)
            goods, unknown = self._find_goods(unknown, renames)
            self._judge(
                unknown, {meant.lower().partition("(")[0].strip() for _, meant in qualifiers}
            )
            for match in *storage, *goods:
                self._admit(match)
        for column, meant in qualifiers:
            self._read_as(column, meant)
        self._check_measure()
        self.carried = dict(sorted(self.carried.items()))

    def _find_storage(
        self, unknown: list[Evidence], renames: Renames
    ) -> tuple[list[Match], list[Evidence]]:
        """The columns of storage, and those still to be judged. A day's orders have no storage."""
        types = next((match.position for match in self.matches if match.name == "type"), None)
        if self._known or types is None:
            return [], unknown
        storage = StorageColumns(self.builder, self.table, self.body, types, self._capacities)
        self._storage, matches, others = storage, [], []
        for column in unknown:
            if match := storage.match(column, renames.get(simplified(column.heading))):
                matches.append(match)
            elif column.position in storage.pointed_out:
                self.carried[column.position] = column.heading
            else:
                others.append(column)
        return matches, others

    def _find_goods(
        self, unknown: list[Evidence], renames: Renames
    ) -> tuple[list[Match], list[Evidence]]:
        """The column that says where goods are, and those still to be judged."""
        own = [] if self._known else bases_in(self.body, self.matches)
        goods = GoodsColumn(self.builder, self.table, self.body, [*self._holders, *own])
        found = [goods.match(column, renames.get(simplified(column.heading))) for column in unknown]
        others = [column for column, match in zip(unknown, found, strict=True) if not match]
        return list(filter(None, found)), others

    def _is_empty(self, match: Match) -> bool:
        return all(row.cell(match.position) == "" for row in self.body)

    def _sense(self, column: Evidence, rename: str | None) -> Sense | None:
        if not (sense := self.glossary.sense(rename or column.heading)):
            return None
        ours, texts = self.glossary.columns[sense.name], column.texts
        unit = sense.unit or (column.unit if rename else column.unit_below)
        if ours.kind == "clock" and not unit and self._has_bare_times(column):
            unit = UNITS["hh:mm"]
        if rename:
            return sense._replace(rank=Rank.MAPPED, unit=unit)
        names_units = ours.kind == "load" and (
            signs.UNIT(column.heading) or any(contents.units_named(texts))
        )
        names_jobs = sense.name == "pickup" and any(map(contents.plain_job, texts))
        is_second = sense.name in SECOND_WINDOW_COLUMNS
        is_loose = sense.rank > Rank.USUAL or names_units or names_jobs or is_second
        if is_loose and not contents.may_hold(ours, texts):
            return None
        is_dates = ours.kind in ("clock", "window") and contents.are_dates(texts)
        is_flags = (
            sense.name == "pickup" and contents.are_flags(texts) and not contents.numbers(texts)
        )
        return None if is_flags or (is_dates and self._known) else sense._replace(unit=unit)

    def _has_bare_times(self, column: Evidence) -> bool:
        """A 09.00 in it, or in the column before it, shows that 12.00 is a time."""
        before = self._columns[max(0, column.position - 1)]
        is_shown = contents.are_bare_times(column.texts) or contents.are_bare_times(before.texts)
        return is_shown and contents.may_be_bare_times(column.texts)

    def _as_demand(self, load: Match) -> Match | None:
        capacities = self._capacities
        sense, label = load.sense, simplified(load.sense.label)
        if (dimension := dimension_of(sense, capacities)) is not None:
            return load._replace(dimension=dimension)
        if not capacities:  # the fleet is at fault, and is complained of
            return load._replace(dimension=sense.label)
        if label and not unit_named(sense.label):
            cause = f"no kind has a capacity in {shown(sense.label)}"
            self.complain(load.position, f"{cause}; add capacity_{sense.label} to the fleet")
            return None
        if capacities[0].sense.measure and sense.word and sense.rank == Rank.USUAL:
            return load._replace(sense=sense._replace(rank=Rank.LOOSE))
        return load

    def _check_measure(self) -> None:
        wanted = self._capacities[0].sense.unit if self._capacities else None
        for match in self.matches:
            measure = match.sense.measure
            if match.name == "demand" and wanted and measure not in (None, wanted.measure):
                cause = f"{shown(self.headings[match.position])} does not fit capacities in"
                self.complain(match.position, f"{cause} {wanted.name}")
                self.builder.stop_if_faulty()

    def _admit(self, match: Match) -> None:
        heading = self.headings[match.position]
        rivals = (m for m in self.matches if m.fields & match.fields)
        rival = next((m for m in rivals if not self._take_turns(m, match)), None)
        if rival is None:
            self.matches.append(match)
            if not _fits(match.sense.unit, match.column):
                self.complain(match.position, f"{shown(heading)} is in no unit of {match.name}")
        elif simplified(other := self.headings[rival.position]) == simplified(heading):
            self.complain(match.position, f"the column {match.name} is given twice")
        elif rival.sense.rank < match.sense.rank or match.name == "name" or self._is_empty(match):
            self.carried[match.position] = heading
        else:
            cause = f"{shown(other)} and {shown(heading)} could both be {match.name}"
            advice = f"to carry one along, {self.way_out}"
            if match.name == "demand":
                advice += ". To limit both, give the fleet a column such as capacity_volume"
            self.complain(match.position, f"{cause}; {advice}")

    def _take_turns(self, one: Match, other: Match) -> bool:
        """Some rows may fill `window`, and the others `ready` and `due`."""
        if one.name == other.name or "window" not in (one.name, other.name):
            return False
        if one.sense.rank != other.sense.rank or self._is_empty(other):
            return False
        return all("" in (row.cell(one.position), row.cell(other.position)) for row in self.body)

    def _refuse(self, unknown: Sequence[Evidence]) -> None:
        remark = "A heading that starts with # marks a column to pass over"
        for column in unknown:
            hint = suggestion(column.heading.lower(), list(self.glossary.columns))
            self.complain(
                column.position, f"unknown column {shown(column.heading)}; {hint} {remark}"
            )

    def _judge(self, unknown: Sequence[Evidence], qualifiers: set[str]) -> None:
        self.carried |= {column.position: column.heading for column in unknown}
        case = Case(
            self._columns,
            [column for column in unknown if column.texts],
            self.matches,
            self._capacities,
            self._known,
            self.mapped,
            qualifiers,
        )
        for verdict in judge(case):
            position = verdict.column.position
            if verdict.certainty <= Certainty.LIKELY:
                self._read_as(verdict.column, verdict.meant)
            if verdict.certainty == Certainty.NEEDED:
                self.complain(position, verdict.explained())
            elif verdict.certainty != Certainty.CERTAIN:
                self.warn(position, verdict.explained())

    def _read_as(self, column: Evidence, meant: str) -> None:
        """A qualifier is also carried along, for the drivers to see."""
        position = column.position
        self.matches[:] = [m for m in self.matches if m.position != position or m.name == "type"]
        if is_qualifier(meant) and not any(m.position == position for m in self.matches):
            self.carried[position] = column.heading
        if job := JOB_LINE.fullmatch(meant):
            self.job = JobColumn(position, words(job[1]) if job[1] else frozenset())
        elif meant.lower() == COUNT:
            self.count = position
        elif is_qualifier(meant):
            if owner := unit_owner(column, self.matches):
                self.units[owner.position] = position
        elif sense := self._sense(column, meant):
            self.carried.pop(position, None)
            match = Match(position, sense, self.glossary.columns[sense.name])
            if placed := self._as_demand(match) if sense.name == "demand" else match:
                self._admit(placed)


def _holds_units(row: Row) -> bool:
    filled = [as_text(cell) for cell in row.cells if cell != ""]
    others = [text for text in filled if not unit_named(text)]
    return len(others) < len(filled) and not any(map(contents.FIGURE.match, others))


def _as_capacities(loads: list[Match]) -> list[Match]:
    """The plain capacity is the first dimension; failing that, the leftmost is."""
    loads = sorted(loads, key=lambda load: bool(load.sense.label or load.sense.unit))
    return loads[:1] + [
        load._replace(
            dimension=load.sense.label or (load.sense.unit.name if load.sense.unit else "")
        )
        for load in loads[1:]
    ]


def _fits(unit: Unit | None, column: Column) -> bool:
    if unit is None or column.kind in ("text", "word", "names", "curve"):
        return True
    if column.kind == "load":
        return unit.measure in LOAD_MEASURES
    if column.kind in ("clock", "window"):
        return unit.measure == "clock" or unit.name == "h"
    if column.kind == "duration" and unit.measure == "clock":
        return True
    return unit.measure == (UNITS[column.unit.lower()].measure if column.unit else "pieces")
