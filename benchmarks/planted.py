"""The share of instances without slack that one worker solves at the default budget.

    python benchmarks/planted.py [SEEDS [FAMILY...]]

Each seed takes about six minutes for all families.
"""

import sys
from itertools import product

from e2e_solve import Session, check
from e2e_solve.solver.generator.tight import FAMILIES, tight_instance

SIZES = 20, 50, 100, 200, 500


def main(seeds: str = "2", *families: str) -> None:
    cases = list(product(families or FAMILIES, SIZES, range(int(seeds))))
    solved = 0
    print("instance           first plan  cost / planted")
    with Session(workers=1) as session:
        for case in cases:
            instance, planted = tight_instance(*case)
            result = session.solve(instance)
            outcome = "no plan"
            if result.feasible and result.cost is not None:
                solved += 1
                ratio = result.cost / check(instance, planted).cost
                outcome = f"{result.history[0][0]:8.2f} s {ratio:15.3f}"
            print(f"{instance.name:18} {outcome}", flush=True)
    print(f"solved {solved} of {len(cases)}: {solved / len(cases):.1%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
