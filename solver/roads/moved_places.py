"""The streets that places were moved to in earlier runs, since finding them is slow."""

import json
from contextlib import suppress
from pathlib import Path

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.files import write_atomically
from e2e_solve.solver.roads.router import Position

_MOST_PLACES = 20_000


def read_moves(path: Path) -> dict[Position, Position]:
    """Nothing if the file is missing or damaged."""
    with suppress(OSError, ValueError, TypeError):
        rows = [tuple(map(float, row)) for row in json.loads(path.read_bytes())]
        moves = {(lon, lat): (to_lon, to_lat) for lon, lat, to_lon, to_lat in rows}
        return {place: to for place, to in moves.items() if abs(to[0]) <= 180 and abs(to[1]) <= 90}
    return {}


def add_moves(path: Path, moves: dict[Position, Position]) -> None:
    """The oldest give way. Nothing is lost if the file cannot be written."""
    rows = [[*place, *stop] for place, stop in (read_moves(path) | moves).items()]
    with suppress(InputError, OSError):
        write_atomically(path, json.dumps(rows[-_MOST_PLACES:]))
