"""An instance while it is read: its parts, where each came from, and the problems so far."""

import warnings
from collections.abc import Callable
from difflib import get_close_matches
from math import nan
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.spelling import may_be_slip
from e2e_solve.solver.formats.table import Table
from e2e_solve.solver.model import SITE_GROUPS, Fleet, Instance, Site, require_size
from e2e_solve.solver.model.validation import Fault, InvalidValuesError, abridged

Part = TypeVar("Part")
Place = str | Callable[[str], str]  # where a part is, or where each of its fields is

Kinds = Fleet | tuple[Fleet, ...] | None

UNREAD = -nan  # stands in for a value already complained of, so that reading can go on


class InstanceBuilder:
    def __init__(self, source: str) -> None:
        self.source = source
        self.problems: list[str] = []
        self.sheets: dict[str, Table] = {}  # a workbook's matrices, still to be read
        self.kind_places: list[Place] = []  # in the order of Instance.kinds
        self.setting_places: dict[str, str] = {}  # by the field of Instance
        self._sites: list[tuple[Site, Place]] = []

    @property
    def sites(self) -> list[Site]:
        """In the order of the file."""
        return [site for site, _ in self._sites]

    def at(self, place: str) -> str:
        return f"{self.source}: {place}"

    def complain(self, place: str, cause: str) -> None:
        self.problems.append(f"{place}: {cause}")

    def warn(self, place: str, cause: str) -> None:
        warnings.warn(f"{place}: {cause}", InputWarning, stacklevel=2)

    def fail(self, place: str, cause: str) -> NoReturn:
        """Give up, for a problem after which the rest of the file makes no sense."""
        self.complain(place, cause)
        raise self._error()

    def stop_if_faulty(self) -> None:
        if self.problems:
            raise self._error()

    def require_size(self, place: str, **counts: int) -> None:
        known = len(self.problems)
        self.make(require_size, place, **counts)
        if len(self.problems) > known:
            raise self._error()

    def add(self, site: Site, place: Place) -> None:
        self._sites.append((site, place))

    def make(self, kind: Callable[..., Part], place: Place, /, **fields: Any) -> Part | None:
        """A fleet or battery, or None if its values are refused."""
        try:
            return kind(**fields)
        except InvalidValuesError as error:
            for fault in error.faults:
                self._record(fault, place)
            return None

    def finish(self, *, vehicles: Kinds, trucks: Kinds, **fields: Any) -> Instance:
        """The instance, or an InputError with every problem found."""
        groups = {
            group: [(site, place) for site, place in self._sites if isinstance(site, kind)]
            for group, kind in SITE_GROUPS.items()
        }
        places = [place for members in groups.values() for _, place in members]
        fields |= {group: [site for site, _ in members] for group, members in groups.items()}
        fields.setdefault("name", Path(self.source).stem.encode(errors="replace").decode())
        if self.problems:  # stand-ins for refused fleets, so that the sites are still checked
            vehicles, trucks = Fleet(1), Fleet(1) if fields["satellites"] else None
        try:
            instance = Instance(vehicles=vehicles, trucks=trucks, **fields)  # type: ignore[arg-type]
        except InvalidValuesError as error:
            was_faulty = bool(self.problems)
            for fault in error.faults:
                if was_faulty and fault.field in ("needs", "other_demands", "goods_at"):
                    continue  # the stand-ins have no names, no skills and no further capacities
                if fault.site is not None:
                    self._record(fault, places[fault.site])
                elif fault.kind is not None and fault.kind < len(self.kind_places):
                    self._record(fault, self.kind_places[fault.kind])
                elif not (was_faulty and fault.field in SITE_GROUPS):  # its rows may be at fault
                    self._record(fault, self.setting_places.get(fault.field, self.source))
        self.stop_if_faulty()
        return instance

    def confirm(self, instance: Instance) -> None:
        """Check what can be judged only once the matrices given beside the file are in."""

    def _record(self, fault: Fault, place: Place) -> None:
        if fault.subject == "fleet" or fault.subject.endswith(" nan"):  # the place says it better
            fault = fault._replace(subject="")
        if fault.value is not UNREAD:
            self.complain(place if isinstance(place, str) else place(fault.field), str(fault))

    def _error(self) -> InputError:
        return InputError(*abridged(list(dict.fromkeys(self.problems))))


def suggestion(word: str, known: list[str]) -> str:
    """The end of a message about an unknown word."""
    for close in get_close_matches(word[:60], known, cutoff=0.7):
        if may_be_slip(word, close):
            return f"did you mean {close}?"
    return f"expected one of {', '.join(known)}."
