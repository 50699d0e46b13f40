import os
from typing import Annotated

import numpy as np
import pytest

from e2e_solve.solver.compiled import FloatGrid, Floats, Record, Struct, entry, kernel, switch
from e2e_solve.solver.compiled.rng import RandomNumberGenerator, seeded, uniform


class Item(Record):
    weight: float
    packed: bool


class Bag(Struct):
    items: Annotated[np.ndarray, Item.array_type()]
    prices: FloatGrid
    rng: RandomNumberGenerator
    total: float
    count: int
    full: bool


@kernel
def pack_one(bag: Bag, item: Item, factor: float) -> tuple[float, int]:
    item.packed = True
    return factor * item.weight, bag.count + 1


@entry
def pack(bag: Bag, count: int) -> float:
    for index in range(count):
        weight, bag.count = pack_one(bag, bag.items[index], factor=2.0)
        bag.total += weight
        bag.prices[1, index] = weight
    bag.full = True
    return bag.prices[1][0]


@entry
def draw(rng: RandomNumberGenerator, numbers: Floats) -> None:
    for index in range(len(numbers)):
        numbers[index] = uniform(rng)


def new_bag(**changes):
    items = Item.zeros(3)
    items["weight"] = 1, 2, 4
    return Bag(**{"items": items, "prices": np.zeros((2, 3)), "rng": seeded(0), **changes})


def test_python_sees_what_a_kernel_writes():
    bag = new_bag(total=0.5)
    assert pack(bag, 2) == 2
    assert (bag.total, bag.count, bag.full) == (6.5, 2, True)
    assert bag.items["packed"].tolist() == [True, True, False]
    assert bag.prices.tolist() == [[0, 0, 0], [2, 4, 0]]


@pytest.mark.parametrize(
    "changes", [{"prices": np.zeros((2, 3), np.float32)}, {"prices": np.zeros((3, 2)).T}, {"x": 1}]
)
def test_a_struct_refuses_what_a_kernel_would_misread(changes):
    with pytest.raises(TypeError):
        new_bag(**changes)


@pytest.mark.skipif(os.environ["NUMBA_BOUNDSCHECK"] != "1", reason="bounds checks are turned off")
def test_the_tests_would_notice_an_index_out_of_bounds():
    with pytest.raises(IndexError):
        pack(new_bag(), 4)


def test_random_numbers_are_uniform_and_follow_the_seed():
    first, again, other = np.zeros((3, 20_000))
    for seed, numbers in (1, first), (1, again), (2, other):
        draw(seeded(seed), numbers)
    assert (first == again).all()
    assert not set(first) & set(other)
    assert np.histogram(first, 10, (0, 1))[0] == pytest.approx([2000] * 10, rel=0.1)


DOUBLED = switch("doubled")


class Counter(Struct):
    value: int


@kernel
def increment() -> int:
    return 2 if DOUBLED else 1


@entry
def count_up(counter: Counter) -> None:
    counter.value += increment()


def test_each_variant_sees_its_own_switches():
    plain, doubled = Counter(), Counter()
    doubled.variant = frozenset({DOUBLED})
    for counter in plain, doubled, plain:
        count_up(counter)
        count_up(counter)
    assert (plain.value, doubled.value) == (4, 4)
