"""The share of instances without slack that one worker solves within the default budget.

    python benchmarks/planted.py [SEEDS [FAMILY...]]

A run ends at its first complete plan.
"""

import sys
from itertools import product

from e2e_solve import solve
from e2e_solve.solver.generator.tight import FAMILIES, tight_instance

SIZES = 20, 50, 100, 200, 500
ANY_COST = 1e12


def main(seed_count: str = "5", *families: str) -> None:
    seeds, outcomes = range(int(seed_count)), []
    print("family   customers  seconds to a plan, by seed")
    for family, size in product(families or FAMILIES, SIZES):
        instances = [tight_instance(family, size, seed)[0] for seed in seeds]
        solve(instances[0], workers=1, iterations=1)  # compiles off the clock
        results = [solve(instance, workers=1, target=ANY_COST) for instance in instances]
        times = [f"{each.history[0][0]:6.2f}" if each.feasible else "  none" for each in results]
        print(f"{family:8} {size:9}", *times, flush=True)
        outcomes += [each.feasible for each in results]
    print(f"solved {sum(outcomes)} of {len(outcomes)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
