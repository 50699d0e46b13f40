"""News from the road: how one truck or vehicle differs from its plan."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class RouteProgress:
    """A row of a progress file. Whatever is left out is as the plan has it."""

    route: int  # its number
    is_truck: bool = False
    last_stop: str = ""  # the id of the last stop whose work is done
    left_at: float | None = None
    battery: float | None = None
    is_broken: bool = False
    place: str = field(default="", compare=False)  # such as "progress.csv: row 3", for messages

    @property
    def name(self) -> str:
        return f"{'truck' if self.is_truck else 'vehicle'} {self.route}"
