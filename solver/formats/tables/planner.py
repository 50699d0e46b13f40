"""The planners' tables: sites and a fleet, or the day's orders with a standing file of the rest."""

import logging
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from e2e_solve.solver.formats.native.records import RecordBuilder
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.formats.table import Table
from e2e_solve.solver.formats.tables import addresses, entries, exports, goods, sources
from e2e_solve.solver.formats.tables.columns import FLEET, SITES, Match
from e2e_solve.solver.formats.tables.day import settle_times
from e2e_solve.solver.formats.tables.header import Header
from e2e_solve.solver.formats.tables.labels import stated_date, unit_names
from e2e_solve.solver.formats.tables.mapping import Renames
from e2e_solve.solver.formats.tables.measures import LOAD_MEASURES, UNITS, Unit
from e2e_solve.solver.formats.tables.plausibility import check_positions
from e2e_solve.solver.formats.tables.settings import Settings, read_renames, read_settings
from e2e_solve.solver.formats.tables.sheet import Entry, LoadUnits, Sheet
from e2e_solve.solver.formats.tables.sources import fleets_beside, path_beside
from e2e_solve.solver.formats.tables.verdicts import Known
from e2e_solve.solver.model import MAX_CUSTOMERS, MAX_SITES, Instance
from e2e_solve.solver.model.validation import shown

_log = logging.getLogger("e2e_solve.tables")


def parse(
    content: str | bytes, source: str, options: ReadOptions, open_locator: addresses.OpenLocator
) -> tuple[RecordBuilder, Instance]:
    """`content` is the text of a CSV file, or a workbook."""
    reader = _Reader(content, source, options, open_locator)
    return reader.builder, reader.instance()


class _Reader:
    def __init__(
        self,
        content: str | bytes,
        source: str,
        options: ReadOptions,
        open_locator: addresses.OpenLocator,
    ) -> None:
        self.builder, self.options, self.open_locator = RecordBuilder(source), options, open_locator
        self.standing = str(options.sites or source)
        if options.sites:
            self.tables = sources.read_tables(options.sites, "sites", options.encoding)
        else:
            self.tables = sources.tables_in(content, source, "sites")
        sources.add_files_beside(self.tables, self.standing, options.encoding)
        self.renames = read_renames(self.builder, self.tables.get("columns"))
        if options.sites:
            day = sources.tables_in(content, source, "orders", self.renames)
            # The day brings its orders and its matrices; all else stands.
            self.tables = day | self.tables | {n: day[n] for n in ("orders", *_matrices(day))}
        self.builder.sheets = {name: self.tables[name] for name in _matrices(self.tables)}

    def instance(self) -> Instance:
        builder = self.builder
        fleet = self._fleet_sheet()
        capacities = [m for m in fleet.header.matches if m.column.kind == "load"] if fleet else []
        capacities.sort(key=lambda match: bool(match.dimension))
        standing, day = self._site_sheets(capacities, fleet)
        sheets = [sheet for sheet in (standing, day) if sheet]
        load_units = self._load_units(fleet, sheets)
        settings = read_settings(builder, self.tables.get("settings"), load_units)
        self._require_columns(standing, day, settings)
        sites = self._sites(standing, day, load_units, settings)
        profiles = {name.partition(" ")[2] for name in builder.sheets}
        kinds = entries.kind_entries(fleet, load_units, profiles) if fleet else []
        if not fleet:
            beside = path_beside(self.standing, "fleet").name
            places = f"a sheet named fleet, in {beside} beside it, or with --fleet"
            builder.complain(self.standing, f"the fleet is missing; give it in {places}")
        if "{profile}" not in f"{self.options.distances}{self.options.durations}":
            entries.check_profiles(builder, kinds)
        date = stated_date(sites)  # before the times lose it
        settle_times(builder, sites, kinds)
        unplaced = self._look_up(sites, list(filter(self._is_looked_up, sheets)))
        check_positions(
            builder,
            sites,
            decisive=not (self.options.distances or "distances" in builder.sheets),
            trust_bases=day is not None,
            stated_km=any(m.sense.unit for s in sheets for m in s.header.matches if m.name == "x"),
        )
        addresses.keep_unserved(unplaced, sites)
        return self._build(sites, kinds, settings, date, load_units)

    @cached_property
    def _listed(self) -> list[addresses.Listed]:
        """Read only if a row needs it, since a sheet of that name may be about something else."""
        table = sources.addresses_of(self.standing, self.tables, self.options.encoding)
        return addresses.read_listed(self.builder, table)

    def _is_looked_up(self, sheet: Sheet) -> bool:
        return addresses.needs_looking_up(sheet) and bool(self.options.map or self._listed)

    def _look_up(self, sites: list[Entry], sheets: Sequence[Sheet]) -> list[Entry]:
        if not sheets:
            return []
        for sheet in sheets:
            addresses.refuse_bare_addresses(sheet)
        advice = f"correct each address, or list it with its lat and lon in {self._address_sheet()}"
        if not self.options.map:
            advice += ", or give a map with --map"
        locate, partial = self.open_locator(self._listed), self.options.partial
        return addresses.place_sites(self.builder, sites, locate, partial=partial, advice=advice)

    def _address_sheet(self) -> str:
        if self.tables["sites"].delimiter:
            return path_beside(self.standing, "addresses").name
        return f"a sheet named addresses in {Path(self.standing).name}"

    def _build(
        self,
        sites: list[Entry],
        kinds: list[Entry],
        settings: Settings,
        date: str,
        units: LoadUnits,
    ) -> Instance:
        builder, skills = self.builder, entries.unify_skills(kinds)
        entries.settle_ends(kinds, sites)
        for site in sites:
            entries.complete_site(builder, site, skills)
            builder.add_record(f"{site.type}s", site.record, site.place)
        builder.require_size(self.standing, kinds=len(kinds))
        fleets = {
            role: [builder.fleet(kind.record, kind.place) for kind in kinds if kind.type == role]
            for role in ("trucks", "vehicles")
        }
        if kinds and not fleets["trucks"] and any(site.type == "satellite" for site in sites):
            cause = "there are satellites, but the fleet has no row of type truck"
            builder.complain(kinds[0].place("type"), cause)
        builder.setting_places = settings.places | dict.fromkeys(
            ("depots", "trucks"), self.standing
        )
        return builder.finish(
            **fleets, **settings.of_instance, date=date, load_units=unit_names(units)
        )

    def _fleet_sheet(self) -> Sheet | None:
        table = None if self.options.fleet else self.tables.get("fleet")
        beside = [
            *fleets_beside(self.standing),
            *fleets_beside(self.builder.source),
        ]
        if not table and (path := self.options.fleet or next(filter(Path.is_file, beside), None)):
            table = sources.read_tables(path, "fleet", self.options.encoding)["fleet"]
        return Sheet(Header(self.builder, table, FLEET, {})) if table else None

    def _site_sheets(
        self, capacities: Sequence[Match], fleet: Sheet | None
    ) -> tuple[Sheet, Sheet | None]:
        """The table with types, and the table of orders if there is one besides."""
        kinds = goods.kinds_in(fleet.rows, fleet.header.matches) if fleet else []
        standing = Sheet(self._header(self.tables["sites"], self.renames, capacities, kinds))
        self._explain(standing.header)
        if not (table := self.tables.get("orders")):
            return standing, None
        if not self.options.sites and entries.has_customers(standing):
            sources.warn_unread(table.source)
            return standing, None
        known = exports.known_from(standing.header, fleet.header if fleet else None)
        holders = [*kinds, *goods.bases_in(standing.rows, standing.header.matches)]
        header = self._header(
            *exports.without_plan(table, self.renames), capacities, holders, known
        )
        if standing.header.has("lat"):
            exports.read_as_degrees(header)
        self._explain(header)
        return standing, Sheet(header)

    def _header(
        self,
        table: Table,
        renames: Renames,
        capacities: Sequence[Match],
        holders: Sequence[goods.Holder],
        known: Known | None = None,
    ) -> Header:
        if sources.is_fleet(table, renames):
            self.builder.fail(table.source, "is a table of the fleet; give the table of sites")
        if len(table.rows) > MAX_SITES + 100:
            cause = (
                f"{len(table.rows):,} rows are more than the limit of {MAX_CUSTOMERS:,} customers"
            )
            self.builder.fail(table.source, cause)
        table, renames = addresses.with_address_columns(table, renames)
        return Header(self.builder, table, SITES, renames, capacities, known, holders)

    def _explain(self, header: Header) -> None:
        if account := header.account():
            _log.info("%s: %s.", header.table.source, account)
        exports.warn_of_strays(header)

    def _require_columns(self, standing: Sheet, day: Sheet | None, settings: Settings) -> None:
        advice = "; if every row is an order, give the depots and the fleet with --sites FILE"
        missing = [standing.lacks("id"), standing.lacks("type", advice="" if day else advice)]
        for sheet in filter(None, (standing, day)):
            others = ", ".join(map(shown, list(sheet.header.carried.values())[:20]))
            advice = others and f"; if it is one of {others}, say so in a sheet named columns"
            if not self._is_looked_up(sheet):
                hint = advice
                if addresses.has_addresses(sheet.header):
                    hint += f"; to find the addresses, give --map FILE or {self._address_sheet()}"
                missing += [sheet.lacks("lat", "x", advice=hint), sheet.lacks("lon", "y")]
            if sheet is (day or standing) and "demand" not in settings.of_orders:
                missing.append(
                    not sheet.header.has("pickup") and sheet.lacks("demand", advice=advice)
                )
        if any(missing):
            self.builder.stop_if_faulty()

    def _sites(
        self, standing: Sheet, day: Sheet | None, load_units: LoadUnits, settings: Settings
    ) -> list[Entry]:
        sites = list(entries.site_entries(standing, load_units))
        if day:
            if former := [site for site in sites if site.type == "customer"]:
                cause = f"customers here are passed over; the orders are in {day.table.source}"
                self.builder.warn(former[0].place(""), cause)
            sites = [site for site in sites if site.type != "customer"]
            sites += entries.order_entries(day, load_units)
        return [entries.with_defaults(s, settings) if s.type == "customer" else s for s in sites]

    def _load_units(self, fleet: Sheet | None, sheets: Sequence[Sheet]) -> LoadUnits:
        """Loads are converted to the unit of the capacities, where those state one."""
        units: dict[str, Unit] = {}
        for match, unit in fleet.load_units() if fleet else ():
            units.setdefault(match.dimension, unit)
        unsettled = [
            (sheet, match, unit)
            for sheet in sheets
            for match, unit in sheet.load_units()
            if match.dimension not in units and unit.measure in LOAD_MEASURES
        ]
        for sheet, match, unit in sorted(unsettled, key=lambda each: each[2] != UNITS["kg"]):
            taken = units.setdefault(match.dimension, unit)
            if unit.size != 1 and unit.measure == taken.measure and not match.sense.label:
                cause = f"the capacities state no unit, and are taken to be in {taken.name}"
                place = sheet.table.place(sheet.header.row, match.position)
                self.builder.warn(place, f"{cause}; if not, head them as in 'capacity (kg)'")
        return units


def _matrices(tables: sources.Tables) -> list[str]:
    return [name for name in tables if name.startswith(sources.MATRICES)]
