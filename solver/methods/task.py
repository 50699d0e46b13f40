"""What the search of one part of a large plan is to do in a round."""

from typing import NamedTuple


class Task(NamedTuple):
    # The progress of the whole plan's cooling at the round's start and end. None if it explores.
    cooling: tuple[float, float] | None = None
    temperature_arcs: float | None = (
        None  # what earlier rounds have adapted that cooling's start to
    )
    keeps_trucks: bool = False
