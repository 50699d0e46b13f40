"""The order of one vehicle's stops in which they are least late, charging and breaks aside.

The search proper never misses a window, so it is told how late each order has to be. This local
search finds that out. It times all neighbours of a sequence at once.
"""

from dataclasses import dataclass
from functools import cache
from itertools import permutations
from math import factorial

import numpy as np
from numpy.typing import NDArray

# A search times this many stops, over all the sequences that it tries.
WORK = 1_500_000
# It tries every sequence if there are no more than this.
MOST_AT_ONCE = 5040
# Otherwise it takes the best of this many random moves at a time.
MOVES_TRIED = 800
# A move takes up to this many stops elsewhere.
LONGEST_MOVE = 3
# A search that is stuck makes this many random moves.
KICKS = 3
# A sequence that overloads the vehicle, or delivers what it has not loaded, counts as this late.
IMPOSSIBLE = 1e18
# Of equally late sequences the shortest wins, since its time counts with this weight.
HASTE = 1e-7

Floats = NDArray[np.float64]
Sequences = NDArray[np.intp]


@dataclass(frozen=True)
class Tour:
    """Stops are numbered from 0. In `travel`, the start and the end follow them."""

    travel: Floats
    leaves: float
    ends_by: float
    opens: Floats  # by stop and window, in order. The last window is repeated to fill the row
    closes: Floats
    work: Floats
    weight: Floats  # of each unit of its lateness
    loads: Floats  # what the stop adds to the load
    room: float
    needs_loading: NDArray[np.bool_]  # it follows the stop that adds to the load

    def lateness(self, sequences: Sequences) -> Floats:
        count, stops = sequences.shape
        time, late = np.full(count, self.leaves), np.zeros(count)
        previous, load, is_loaded = np.full(count, stops), np.zeros(count), np.zeros(count, bool)
        opens, closes = self.opens[:, 0].copy(), self.closes[:, -1].copy()
        for here in sequences.T.copy():  # contiguous, which makes each `take` quick
            time += self.travel.take(previous * self.travel.shape[1] + here)
            if self.opens.shape[1] == 1:
                time = np.maximum(time, opens.take(here))
            else:
                passed = (time[:, None] > self.closes[here, :-1]).sum(axis=1)
                time = np.maximum(time, self.opens[here, passed])
            late += self.weight.take(here) * np.maximum(0.0, time - closes.take(here))
            time, previous = time + self.work.take(here), here
            if self.needs_loading.any():
                added = self.loads.take(here)
                load, is_loaded = load + added, is_loaded | (added > 0)
                is_too_early = self.needs_loading.take(here) & ~is_loaded
                late[(load > self.room) | is_too_early] += IMPOSSIBLE
        time += self.travel[previous, stops + 1]
        return late + np.maximum(0.0, time - self.ends_by) + HASTE * (time - self.leaves)


def least_late(tour: Tour) -> list[int]:
    """It starts from the stops as they are numbered, and ends once nothing is late."""
    stops, random = len(tour.work), np.random.default_rng(0)
    if stops < 2:
        return list(range(stops))
    if stops < 10 and factorial(stops) <= MOST_AT_ONCE:
        every = np.array(list(permutations(range(stops))))
        return every[tour.lateness(every).argmin()].tolist()
    moves = _moves(stops)
    starts = np.array([np.arange(stops), tour.closes[:, -1].argsort(kind="stable")])
    best = current = starts[tour.lateness(starts).argmin()]
    least = value = tour.lateness(best[None])[0]
    for _ in range(1 + WORK // (min(len(moves), MOVES_TRIED) * stops)):
        tried = moves[random.permutation(len(moves))[:MOVES_TRIED]]
        values = tour.lateness(neighbours := current[tried])
        if values.min() < value:
            current, value = neighbours[values.argmin()], values.min()
            best, least = (current, value) if value < least else (best, least)
        elif least < HASTE * (tour.ends_by - tour.leaves) < np.inf:
            break
        else:
            current = best
            for move in random.integers(len(moves), size=KICKS):
                current = current[moves[move]]
            value = tour.lateness(current[None])[0]
    return best.tolist()


@cache
def _moves(stops: int) -> Sequences:
    """Each row reorders a sequence: it reverses a stretch, or moves a short one."""
    random, place = np.random.default_rng(0), np.arange(stops)
    first, last = (each[:, None] for each in np.triu_indices(stops, 1))
    if len(first) > MOST_AT_ONCE:  # a sample will do, and the table stays small
        sample = random.permutation(len(first))[:MOST_AT_ONCE]
        first, last = first[sample], last[sample]
    is_inside, length = (first <= place) & (place <= last), last - first + 1
    orders = [first + last - place]
    for size in range(1, LONGEST_MOVE + 1):
        orders += [first + (place - first + turn) % length for turn in (size, -size)]
    return np.concatenate([np.where(is_inside, order, place) for order in orders])
