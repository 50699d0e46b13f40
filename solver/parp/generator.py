"""Seeded instances: a town's road grid with two rush hours, in kilometres and minutes."""

from collections.abc import Iterator
from math import isqrt
from random import Random

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.parp.model import Arc, ParpInstance
from e2e_solve.solver.parp.validation import MAX_NODES, MAX_ORDERS

Corner = tuple[int, int]  # column and row

DAY_START, DAY_END = 6 * 60, 18 * 60
BLOCK_KM = 0.5
AVENUE_SPACING = 5  # every fifth road is quick, except at rush hour
LONGEST_ORDER = 12  # blocks along each axis
LOADING_KM = 2.0  # loading and unloading, as extra length of an order's arc
COST_PER_MINUTE = 0.8

PERIOD_HOURS = (0, 7, 9, 16, 18)
SPEEDS_KMH = {
    "street": (30, 21, 27, 21, 30),
    "avenue": (60, 18, 48, 15, 60),
    "loaded": (30, 15, 27, 15, 30),
}


def generate(nodes: int, orders: int, *, seed: int = 0) -> ParpInstance:
    """A nearly square grid of two-way roads, with the depot in the middle."""
    _require_sizes(nodes, orders)
    random = Random(f"parp {seed}")
    width = isqrt(nodes - 1) + 1
    names = {(number % width, number // width): f"N{number}" for number in range(nodes)}
    return ParpInstance(
        name=f"grid-{nodes}-{orders}-{seed}",
        nodes=tuple(names.values()),
        arcs=(*_roads(names, random), *(_order(n, names, random) for n in range(orders))),
        depot=names[width // 2, nodes // width // 2],
        start=DAY_START,
        end=DAY_END,
        cost_per_time=COST_PER_MINUTE,
        profiles={
            name: tuple((60 * h, kmh / 60) for h, kmh in zip(PERIOD_HOURS, speeds, strict=True))
            for name, speeds in SPEEDS_KMH.items()
        },
    )


def _require_sizes(nodes: int, orders: int) -> None:
    problems = [
        f"{what}: must be from {least} to {most:,}, not {count}"
        for what, count, least, most in (
            ("nodes", nodes, 2, MAX_NODES),
            ("orders", orders, 0, MAX_ORDERS),
        )
        if not least <= count <= most
    ]
    if problems:
        raise InputError(*problems)


def _roads(names: dict[Corner, str], random: Random) -> Iterator[Arc]:
    for (column, row), here in names.items():
        for neighbour, road in (((column + 1, row), row), ((column, row + 1), column)):
            if there := names.get(neighbour):
                length = round(BLOCK_KM * random.uniform(0.8, 1.2), 3)
                profile = "street" if road % AVENUE_SPACING else "avenue"
                yield Arc(f"{here}-{there}", here, there, length=length, profile=profile)
                yield Arc(f"{there}-{here}", there, here, length=length, profile=profile)


def _order(number: int, names: dict[Corner, str], random: Random) -> Arc:
    column, row = origin = destination = random.choice(list(names))
    while destination == origin or destination not in names:
        east, north = (random.randint(-LONGEST_ORDER, LONGEST_ORDER) for _ in range(2))
        destination = column + east, row + north
    length = LOADING_KM + BLOCK_KM * (abs(east) + abs(north))
    prize = round(length * random.uniform(2.5, 5.5), 2)
    return Arc(
        f"O{number}",
        names[origin],
        names[destination],
        length=length,
        profile="loaded",
        prize=prize,
    )
