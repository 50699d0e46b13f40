"""Random numbers for kernels: SplitMix64, with its state in plain sight of each search."""

from math import log

import numpy as np

from e2e_solve.solver.compiled.functions import kernel
from e2e_solve.solver.compiled.structs import Ints, Struct


class Chance(Struct):
    state: int


@kernel
def scramble(number: int) -> int:
    """63 well-mixed bits that depend on `number` alone."""
    bits = np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1)))


@kernel
def uniform(chance: Chance) -> float:
    """In [0, 1)."""
    chance.state += 1
    return (scramble(chance.state) >> 10) * 2.0**-53


@kernel
def below(chance: Chance, limit: int) -> int:
    return int(uniform(chance) * limit)


@kernel
def exponential(chance: Chance) -> float:
    return -log(1.0 - uniform(chance))


@kernel
def shuffle(chance: Chance, items: Ints) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(chance, last + 1)
        items[last], items[other] = items[other], items[last]


def seeded(seed: int) -> Chance:
    """Streams of neighbouring seeds start far apart."""
    start = np.random.SeedSequence(seed % 2**128).generate_state(1, np.uint64)[0]
    return Chance(state=int(start) >> 2)
