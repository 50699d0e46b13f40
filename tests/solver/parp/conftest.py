from heapq import heappop, heappush
from pathlib import Path
from random import Random

import pytest

from e2e_solve.solver.parp import Arc, ParpInstance, read
from e2e_solve.solver.parp.checker import arrival_time


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parent / "samples"


@pytest.fixture(scope="session")
def quarry(samples):
    return read(samples / "instance-v1.json")


@pytest.fixture(scope="session")
def random_instance():
    return _random_instance


@pytest.fixture(scope="session")
def optimum():
    return _optimum


def _random_instance(seed):
    """Up to 8 orders on a small, awkward multigraph.

    It has loops, parallel arcs, arcs that take no time, nodes with no way in or out, orders that
    are shortcuts, all three kinds of travel time, and speeds that change fivefold.
    """
    random = Random(seed)
    nodes = tuple(f"N{number}" for number in range(random.randint(4, 12)))
    ring = nodes[: len(nodes) - random.randint(0, 2)]
    ends = [(node, ring[number - 1]) for number, node in enumerate(ring)]
    ends += [random.choices(nodes, k=2) for _ in range(2 * len(nodes))]
    roads = [Arc(f"R{n}", *pair, **_travel(random)) for n, pair in enumerate(ends)]
    orders = [
        Arc(f"O{n}", *random.choices(nodes, k=2), prize=random.uniform(1, 40), **_travel(random))
        for n in range(min(8, random.randint(4, 12)))
    ]
    return ParpInstance(
        nodes=nodes,
        arcs=(*roads, *orders),
        depot=nodes[0],
        start=10,
        end=random.uniform(50, 170),
        cost_per_time=random.choice([0, 0.3, 0.6, 1]),
        profiles={
            name: tuple((time, random.uniform(0.4, 2)) for time in _times(random)) for name in "ab"
        },
    )


def _times(random):
    return sorted(random.sample(range(170), random.randint(1, 8)))


def _travel(random):
    kind = random.random()
    if kind < 0.6:
        return {"length": random.uniform(2, 15), "profile": random.choice("ab")}
    if kind < 0.75:
        return {"time": random.randint(0, 15)}
    points, arrival = [], 0
    for time in _times(random):
        arrival = max(arrival, time + random.randint(1, 20))
        points.append((time, arrival - time))
    return {"time": tuple(points)}


def _optimum(instance):
    """The best profit, and the time its tour ends, by exhaustive search over single arcs.

    It finds the earliest time at every node with every set of prizes, and knows nothing of
    permutations or of paths between orders. Arriving earlier never hurts, by first-in-first-out.
    """
    seen = set()
    queue = [(instance.start, instance.depot, ())]
    tours = []
    while queue:
        clock, node, paid = heappop(queue)
        if (node, paid) in seen or clock > instance.end:
            continue
        seen.add((node, paid))
        if node == instance.depot:
            prizes = sum(instance.arc_by_id[order].prize for order in paid)
            tours.append((prizes - instance.cost_per_time * (clock - instance.start), clock))
        for arc in instance.arcs:
            if arc.tail == node:
                after = tuple(sorted({*paid, arc.id})) if arc.prize else paid
                if (arc.head, after) not in seen:
                    heappush(queue, (arrival_time(instance, arc, clock), arc.head, after))
    return max(tours)
