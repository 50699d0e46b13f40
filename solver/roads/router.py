"""The roads of one profile, as OSRM knows them: from a map file or from a server."""

import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from math import ceil
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.model import Fleet, Matrix
from e2e_solve.solver.roads.osrm_table import PER_OWN_UNIT, cells, mended

Position = tuple[float, float]  # longitude, latitude
Answer = dict[str, Any]
Result = TypeVar("Result")

PROFILES = ("car", "bicycle", "foot")
PROGRESS_SECONDS = 3.0
log = logging.getLogger("e2e_solve.roads")


def profile_of(kind: Fleet) -> str:
    return kind.profile or "car"


class RefusedError(InputError):
    """Asking the same again would not help."""


class TooBigError(RefusedError):
    """The request held more coordinates than the server takes."""


class NoRoadError(RefusedError):
    """The server found no road near a position, within the radius that it was started with."""

    def __init__(self, problem: str, position: Position) -> None:
        super().__init__(problem)
        self.position = position


class Router(ABC):
    moves_file: Path | None = None  # where the streets that places were moved to may be kept

    def __init__(self, source: str, max_positions: int) -> None:
        self.source = source  # for messages
        self.max_positions = max_positions  # in one request

    @abstractmethod
    def ask(self, service: str, positions: Sequence[Position], **parameters: Any) -> Answer:
        """The answer of one of OSRM's services, whose parameters these are."""

    def forget_last_answer(self) -> None:  # noqa: B027
        """It was of no use, so a router that keeps answers must not give it again."""

    def tables(self, positions: Sequence[Position]) -> dict[str, Matrix]:
        """The distances in km and the durations in minutes, with infinity for no road."""
        return self._in_requests_that_fit(self._tables, positions)

    def gaps(self, positions: Sequence[Position]) -> list[float]:
        """The km from each position to where `tables` starts from: the main network, if any."""
        return self._in_requests_that_fit(self._gaps, positions)

    def gap_to_any_road(self, position: Position) -> float:
        with self._reading():
            return float(self.ask("nearest", [position])["waypoints"][0]["distance"]) / 1000

    def nearest(self, position: Position, most: int) -> list[Position]:
        """The nearest point of each of the nearest stretches of road, as many as OSRM gives."""
        try:
            with self._reading():
                waypoints = self.ask("nearest", [position], number=most)["waypoints"]
                return [(float(lon), float(lat)) for lon, lat in (w["location"] for w in waypoints)]
        except TooBigError:
            if most == 1:
                raise
            return self.nearest(position, most // 2)

    def round_trips(self, origin: Position, targets: Sequence[Position]) -> list[bool]:
        """For each target, whether there is a way to it from the origin, and a way back."""
        return self._in_requests_that_fit(self._round_trips, [origin, *targets])

    def legs(self, stops: Sequence[Position]) -> list[list[Position]]:
        """The way along the streets from each stop to the next."""
        return self._in_requests_that_fit(self._legs, stops)

    def _tables(self, positions: Sequence[Position]) -> dict[str, Matrix]:
        size = len(positions)
        tables = {name: np.empty((size, size)) for name in PER_OWN_UNIT}
        parts = _parts(size, size if size <= self.max_positions else self.max_positions // 2)
        for rows, columns in self.with_progress(list(product(parts, parts)), "parts of the table"):
            sources, targets = positions[rows], positions[columns]
            asked = [*sources, *targets] if rows != columns else sources
            answer = self.ask(
                "table",
                asked if len(asked) > 1 else [*asked, *asked],  # OSRM wants two
                sources=list(range(len(sources))),
                destinations=list(range(len(asked) - len(targets), len(asked))),
                annotations=["distance", "duration"],
            )
            for name, table in tables.items():
                table[rows, columns] = cells(answer[name], len(sources), len(targets))
        return {name: mended(table, name) for name, table in tables.items()}

    def _gaps(self, positions: Sequence[Position]) -> list[float]:
        gaps: list[float] = []
        for part in _parts(len(positions), self.max_positions - 1):
            # Positions that all lie on one island would stay there, so each request has the first.
            asked = [positions[0], *positions[part]]
            waypoints = self.ask("table", asked, sources=[0])["destinations"]
            gaps += [float(waypoints[n]["distance"]) / 1000 for n in range(1, len(asked))]
        return gaps

    def _round_trips(self, positions: Sequence[Position]) -> list[bool]:
        (origin, *targets), found = positions, []
        for part in _parts(len(targets), self.max_positions - 1):
            asked = [origin, *targets[part]]
            there = cells(self.ask("table", asked, sources=[0])["durations"], 1, len(asked))
            back = cells(self.ask("table", asked, destinations=[0])["durations"], len(asked), 1)
            found += np.isfinite(there[0] + back[:, 0])[1:].tolist()
        return found

    def _legs(self, stops: Sequence[Position]) -> list[list[Position]]:
        legs = []
        for part in _parts(len(stops) - 1, self.max_positions - 1):
            asked = stops[part.start : part.stop + 1]
            answer = self.ask(
                "route",
                asked,
                steps=True,
                geometries="geojson",
                overview="false",
                continue_straight=False,  # as in the tables, a vehicle may turn round at a stop
            )
            for number in range(len(asked) - 1):
                steps = answer["routes"][0]["legs"][number]["steps"]
                points = (point for step in steps for point in step["geometry"]["coordinates"])
                legs.append([(float(lon), float(lat)) for lon, lat in points])
        return legs

    def _in_requests_that_fit(
        self, work: Callable[[Sequence[Position]], Result], positions: Sequence[Position]
    ) -> Result:
        while True:
            try:
                with self._reading():
                    return work(positions)
            except TooBigError:
                if self.max_positions <= 2:
                    raise
                self.max_positions = max(2, self.max_positions // 2)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (LookupError, TypeError, ValueError) as error:
            self.forget_last_answer()
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise RefusedError(f"{self.source}: its answer is not OSRM's: {cause}") from None

    def with_progress(self, requests: list[Result], what: str) -> Iterator[Result]:
        told = time.monotonic()
        for done, request in enumerate(requests):
            if time.monotonic() - told >= PROGRESS_SECONDS:
                log.info("%s: %d of %d %s", self.source, done, len(requests), what)
                told = time.monotonic()
            yield request


def _parts(size: int, most: int) -> list[slice]:
    """As few as hold `size` items, and of equal lengths."""
    count = ceil(size / most)
    return [slice(size * part // count, size * (part + 1) // count) for part in range(count)]
