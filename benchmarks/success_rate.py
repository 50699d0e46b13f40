"""On how many seeds one worker finds a plan in time, or one of a given cost.

python benchmarks/success_rate.py INSTANCE --time-limit 5 [--target COST] [--vehicles COUNT]
"""

import argparse
from pathlib import Path

from e2e_solve import read, solve

ANY_COST = 1e12
ROUNDING = 0.005  # of a target that is stated to two decimals


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("instance", type=Path)
    parser.add_argument("--time-limit", type=float, required=True)
    parser.add_argument("--target", type=float, default=ANY_COST)
    parser.add_argument("--vehicles", type=int)
    parser.add_argument("--seeds", type=int, default=10, help="how many, from 0")
    options = parser.parse_args()
    instance, target = read(options.instance, vehicles=options.vehicles), options.target + ROUNDING
    times = []
    for seed in range(options.seeds):
        result = solve(instance, workers=1, time_limit=options.time_limit, target=target, seed=seed)
        times += [seconds for seconds, cost in result.history if cost <= target][:1]
    slowest = f", in {max(times):.2f} s at most" if times else ""
    print(f"{instance.name}: {len(times)} of {options.seeds} seeds{slowest}")


if __name__ == "__main__":
    main()
