"""A part of a plan, and what a search makes of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from e2e_solve.solver.methods.task import Adapted, Task
from e2e_solve.solver.search import Rank
from e2e_solve.solver.subproblems.atlas import Numbers
from e2e_solve.solver.subproblems.routes import Delivery, Tour


class Quota(NamedTuple):
    """What a part may use of a satellite that other parts or routes use too."""

    goods: tuple[float, ...]  # in each dimension
    vehicles: int | None
    ready: float  # no truck of another part is there later


@dataclass(frozen=True, eq=False)
class RoutingPart:
    deliveries: list[Delivery]
    unserved: Numbers
    satellites: list[int]
    tours: list[Tour] = field(default_factory=list)
    keeps_trucks: bool = False  # they stay with the whole plan, and bring what `quotas` say
    quotas: Mapping[int, Quota] = field(default_factory=dict)
    # How many of each kind it may use. None is no limit.
    vehicles: tuple[int | None, ...] = ()
    trucks: tuple[int | None, ...] = ()
    has_all_stations: bool = False
    task: Task = field(default_factory=Task)

    @property
    def size(self) -> int:
        return len(self.unserved) + sum(len(each.orders) for each in self.deliveries)


@dataclass(frozen=True, eq=False)
class RoutingOutcome:
    deliveries: list[Delivery]  # without the locked ones
    tours: list[Tour]
    rank: Rank
    steps: int
    adapted: Adapted | None
