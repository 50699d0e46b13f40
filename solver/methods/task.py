"""What the search of one part of a large plan is to do in a round."""

from typing import NamedTuple


class Adapted(NamedTuple):
    """What a search has learnt of its instance. A part's has too few steps to learn it anew."""

    temperature_arcs: float  # the start temperature, in mean arc costs
    scan_widening: float


class Task(NamedTuple):
    # The progress of the whole plan's cooling at the round's start and end. None if it explores.
    cooling: tuple[float, float] | None = None
    adapted: Adapted | None = None  # by the parts of the last round
    keeps_trucks: bool = False
