"""What a user may say about an instance beyond naming its file."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    rounding: str | None = None
    vehicles: int | None = None
    fleet: str | Path | None = None
    distances: str | Path | None = None
    durations: str | Path | None = None
    encoding: str | None = None
    sites: str | Path | None = None
    map: str | Path | None = None
    osrm: str | None = None
    charging: str | None = None
    objective: str | None = None
    pickups: bool = False

    def given(self) -> list[str]:
        return [name for name, value in vars(self).items() if value not in (None, False)]
