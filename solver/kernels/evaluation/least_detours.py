"""The least that stations add to the rest of a path, if charging took no time.

That is a shortest path over the ways to charge, found backwards in about linear time. It rules
most paths out, and leads labelling straight through most others.

A vehicle `lacks` what its reach falls short of the distance to go. An option is a way to charge
that it still gets to if it lacks at most `most_lacking`. Those worth having from a stop on form a
list, dearest first, which shares its end with the lists of later stops.
"""

from math import inf
from typing import Annotated, Any

from numpy.typing import NDArray

from e2e_solve.solver.compiled import Record, Struct, blank, inlined, kernel

NO_OPTION = 0
MOST_OPTIONS_PER_ARC = 1024


class Option(Record):
    most_lacking: float
    detours: float  # its own, and all that must follow
    cheaper: int


class Options(Struct):
    listed: Annotated[NDArray[Any], Option.array_type()]
    count: int


@kernel
def clear_options(options: Options) -> None:
    options.count = 1
    options.listed[NO_OPTION].most_lacking, options.listed[NO_OPTION].detours = -inf, -inf


@inlined
def least_detours(options: Options, first: int, lacking: float) -> float:
    if lacking <= 0:
        return 0.0
    least = inf
    while options.listed[first].most_lacking >= lacking:
        least, first = options.listed[first].detours, options.listed[first].cheaper
    return least


@inlined
def with_option(options: Options, first: int, most_lacking: float, detours: float) -> int:
    """The list from `first`, with one more option. One out of order is taken to reach further."""
    listed = options.listed
    if detours == inf or (
        most_lacking <= listed[first].most_lacking and detours >= listed[first].detours
    ):
        return first
    most_lacking = max(most_lacking, listed[first].most_lacking)
    while listed[first].detours >= detours:
        first = listed[first].cheaper
    new = listed[options.count]
    new.most_lacking, new.detours, new.cheaper = most_lacking, detours, first
    options.count += 1
    return options.count - 1


def new_options(width: int) -> Options:
    return Options(listed=blank((width + 2) * MOST_OPTIONS_PER_ARC, dtype=Option.dtype))
