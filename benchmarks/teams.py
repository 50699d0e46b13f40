"""Compare two workers with one that has 1.8 times as long. The runs take turns.

python benchmarks/teams.py INSTANCE... --time-limit 10 --seeds 3
"""

import argparse
from math import inf
from pathlib import Path
from statistics import mean

from e2e_solve import Instance, Session, read

STRETCH = 1.8


def cost(session: Session, instance: Instance, seconds: float, seed: int) -> float:
    result = session.solve(instance, time_limit=seconds, seed=seed)
    return result.cost if result.feasible and result.cost is not None else inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("instances", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=10, help="of the two")
    parser.add_argument("--seeds", type=int, default=3, help="how many, from 0")
    options = parser.parse_args()
    print(f"{'instance':24}{'one worker':>14}{'two workers':>14}{'cost':>9}")
    with Session(workers=1) as one, Session(workers=2) as two:
        sides = (one, STRETCH * options.time_limit), (two, options.time_limit)
        for path in options.instances:
            instance = read(path)
            pairs = [
                [cost(session, instance, seconds, seed) for session, seconds in sides]
                for seed in range(options.seeds)
            ]
            alone, together = map(mean, zip(*pairs, strict=True))
            figures = f"{alone:14.2f}{together:14.2f}{together / alone - 1:+9.2%}"
            print(f"{path.stem:24}{figures}", flush=True)


if __name__ == "__main__":
    main()
