"""Random numbers for kernels: SplitMix64, with its state in plain sight of each search."""

from math import log

import numpy as np

from e2e_solve.solver.compiled.functions import kernel
from e2e_solve.solver.compiled.structs import Ints, Struct


class RandomNumberGenerator(Struct):
    state: int


@kernel
def scramble(number: int) -> int:
    """63 well-mixed bits that depend on `number` alone."""
    bits = np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1)))


@kernel
def uniform(rng: RandomNumberGenerator) -> float:
    """In [0, 1)."""
    rng.state += 1
    return (scramble(rng.state) >> 10) * 2.0**-53


@kernel
def below(rng: RandomNumberGenerator, limit: int) -> int:
    return int(uniform(rng) * limit)


@kernel
def exponential(rng: RandomNumberGenerator) -> float:
    return -log(1.0 - uniform(rng))


@kernel
def shuffle(rng: RandomNumberGenerator, items: Ints) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]


def seeded(seed: int) -> RandomNumberGenerator:
    """Streams of neighbouring seeds start far apart."""
    start = np.random.SeedSequence(seed % 2**128).generate_state(1, np.uint64)[0]
    return RandomNumberGenerator(state=int(start) >> 2)
