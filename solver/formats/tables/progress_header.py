"""What each column of a progress file is read as."""

import re
from functools import cache

from e2e_solve.solver.formats.table import HEADER_ROWS, Row, as_text
from e2e_solve.solver.formats.tables import contents, vocabulary
from e2e_solve.solver.formats.tables.columns import Glossary, Match, Rank, is_remark
from e2e_solve.solver.formats.tables.evidence import Evidence
from e2e_solve.solver.formats.tables.exports import SCHEDULE_HEADINGS
from e2e_solve.solver.formats.tables.header import Header
from e2e_solve.solver.formats.tables.mapping import Renames
from e2e_solve.solver.formats.tables.measures import UNITS
from e2e_solve.solver.formats.tables.schema import PROGRESS_COLUMNS
from e2e_solve.solver.formats.tables.vocabulary import simplified
from e2e_solve.solver.model.validation import shown

PER_CENT = re.compile(r"%|per ?cent|pct|prozent|pour ?cent|\bsoc\b|state of charge", re.IGNORECASE)
USE_KWH = "give the energy that is left in kWh, not in per cent"

_TO_PASS_OVER = "start its heading with #"


@cache
def progress_glossary(real_units: bool) -> Glossary:
    columns = dict(PROGRESS_COLUMNS)
    if not real_units:
        columns["left_at"] = columns["left_at"]._replace(kind="number", unit="min")
    return Glossary(columns, "", vocabulary.PROGRESS_HEADINGS, vocabulary.LOOSE_PROGRESS_HEADINGS)


class ProgressHeader(Header):
    """A filled column that is not read is pointed out, unless it holds remarks."""

    way_out = _TO_PASS_OVER

    def _unknown_header(self) -> Row:
        """The column of routes may stand alone."""
        for row in self.table.rows[:HEADER_ROWS]:
            if self.glossary.count(row.cells):
                return row
        first = (cell for row in self.table.rows[:1] for cell in row.cells[:12])
        found = ", ".join(shown(as_text(cell)) for cell in first) or "nothing"
        cause = f"has no header row with columns such as {', '.join(self.glossary.names)}"
        return self.builder.fail(self.table.source, f"{cause}; found {found}")

    def _match(self, renames: Renames) -> None:
        columns = [c for c in self._columns if c.heading and not is_remark(c.heading)]
        matches = list(filter(None, map(self._as_ours, columns)))
        for match in sorted(matches, key=lambda m: (self._is_empty(m), m.sense.rank)):
            self._admit(match)
        known = {match.position for match in matches}
        is_schedule = "activity" in map(simplified, self.headings)
        for column in columns:
            if column.position not in known:
                self._point_out(column, is_schedule)
        self.carried.clear()

    def _as_ours(self, column: Evidence) -> Match | None:
        if PER_CENT.search(column.heading) or not (sense := self.glossary.sense(column.heading)):
            return None
        ours, unit = self.glossary.columns[sense.name], sense.unit or column.unit_below
        if ours.kind == "clock" and not unit and contents.has_padded_time(column.texts):
            unit = UNITS["hh:mm"]
        # Beside Route, a column Vehicle holds such as number plates.
        rank = sense.rank if sense.word else Rank.MAPPED
        return Match(column.position, sense._replace(unit=unit, rank=rank), ours)

    def _point_out(self, column: Evidence, is_schedule: bool) -> None:
        heading, word = shown(column.heading), simplified(column.heading)
        if word in ("charged", "chargedkwh") and column.texts and self.has("battery"):
            cause = f"{heading} is not added; the battery is read as it was on leaving"
            self.warn(column.position, cause)  # a schedule gives it on arrival
            return
        if word in SCHEDULE_HEADINGS and is_schedule:
            return
        if PER_CENT.search(column.heading):
            if column.texts and not self.has("battery"):
                self.complain(column.position, f"{heading} cannot be read; {USE_KWH}")
            return
        for name in self.glossary.resembled(column.heading, as_slip=True):
            if not self.has(self.glossary.columns[name].field):
                cause = f"unknown column {heading}; did you mean {name}?"
                self.complain(column.position, f"{cause} To pass it over, {_TO_PASS_OVER}")
                return
        if column.texts and not is_schedule and word not in vocabulary.PLAINLY_CARRIED:
            cause = f"{heading} is not read; the columns are {', '.join(self.glossary.names)}"
            self.warn(column.position, f"{cause}. If it is a remark, {_TO_PASS_OVER}")
